// What every map has: the basemap, the study's own streets, and a scale.
import { attribution } from "./dom.js";
import { showStreets } from "./streets.js";
import { say } from "./words.js";

export function createMap(container, basemap) {
  const map = L.map(container, { maxZoom: 20, zoomControl: false, zoomSnap: 0.25, fadeAnimation: false });
  for (const [name, zIndex] of [["streets", 210], ["surface", 220], ["results", 230], ["labels", 450]]) {
    map.createPane(name).style.zIndex = zIndex;
  }
  L.control.zoom({ zoomInTitle: say("Zoom in"), zoomOutTitle: say("Zoom out") }).addTo(map);
  map.attributionControl.setPrefix(false);
  L.control.scale({ imperial: basemap.units === "ft", metric: basemap.units !== "ft" }).addTo(map);
  if (basemap.tiles && navigator.onLine) {
    L.tileLayer(basemap.tiles, {
      attribution: attribution(basemap.credit),
      className: "basemap",
      maxZoom: 20,
      maxNativeZoom: 19,
      // OpenStreetMap refuses requests without a referrer, which is Django's default.
      referrerPolicy: "strict-origin",
    }).addTo(map);
  }
  const streetsShown = showStreets(map, basemap.streets);
  return { map, streetsShown };
}

import { createMap } from "./base-map.js";
import { element, embedded, markLoaded } from "./dom.js";
import { drawShape } from "./draw-shape.js";

const { basemap, bounds, routes = [], areas = [] } = embedded("area-map");
if (bounds) {
  const { map, streetsShown } = createMap("map", basemap);
  map.fitBounds(bounds);
  L.geoJSON(routes.map((route) => JSON.parse(route)), { style: { color: "#55626f", weight: 1.5, opacity: 0.4 }, interactive: false }).addTo(map);
  for (const { name, ring } of areas) {
    L.polygon(L.GeoJSON.coordsToLatLngs(ring), { color: "#9c1f3a", interactive: false })
      .bindTooltip(element("span", name), { permanent: true, direction: "top" })
      .addTo(map);
  }
  drawShape(map, document.getElementById("id_area"), document.getElementById("clear-shape"));
  await streetsShown;
}
markLoaded();

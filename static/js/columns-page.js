import { createMap } from "./base-map.js";
import { embedded, markLoaded } from "./dom.js";

const { basemap, fixes } = embedded("track-map") || {};
if (fixes) {
  const { map, streetsShown } = createMap("map", basemap);
  map.fitBounds(fixes, { padding: [20, 20], maxZoom: 17 });
  for (const fix of fixes) L.circleMarker(fix, { radius: 2, stroke: false, fillOpacity: 0.8, fillColor: "#9c1f3a", interactive: false }).addTo(map);
  await streetsShown;
}
markLoaded();

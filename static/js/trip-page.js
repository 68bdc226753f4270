import { createMap } from "./base-map.js";
import { embedded, markLoaded } from "./dom.js";

const route = embedded("route");
if (route.line) {
  const { map, streetsShown } = createMap("map", route.basemap);
  const line = L.geoJSON(route.line, { style: { color: "#17597a", weight: 3 }, interactive: false });
  map.fitBounds(line.getBounds(), { padding: [24, 24], maxZoom: 18 });
  line.addTo(map);
  for (const place of route.episodes) {
    L.circleMarker(place, { radius: 6, color: "#fff", weight: 2, fillColor: "#9c1f3a", fillOpacity: 1 }).addTo(map);
  }
  await streetsShown;
}
markLoaded();

import { createMap } from "./base-map.js";
import { embedded, markLoaded } from "./dom.js";

const { basemap, at, hotspots } = embedded("place");
const { map, streetsShown } = createMap("map", basemap);
map.scrollWheelZoom.disable();
map.setView(at, 18);
L.geoJSON(hotspots, { style: { color: "#9c1f3a", weight: 2 }, interactive: false }).addTo(map);
L.circleMarker(at, { radius: 6, color: "#fff", fillColor: "#9c1f3a", fillOpacity: 1, interactive: false }).addTo(map);
await streetsShown;
markLoaded();

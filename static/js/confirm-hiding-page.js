import { createMap } from "./base-map.js";
import { embedded, markLoaded } from "./dom.js";

const { basemap, centre, home, radius_m } = embedded("view");
const { map, streetsShown } = createMap("map", basemap);
map.fitBounds(L.latLng(centre).toBounds(2 * radius_m));
L.circle(centre, { radius: radius_m, color: "#17597a", interactive: false }).addTo(map);
L.circleMarker(home, { radius: 8, color: "#fff", fillColor: "#b45309", fillOpacity: 1, interactive: false }).addTo(map);
await streetsShown;
markLoaded();

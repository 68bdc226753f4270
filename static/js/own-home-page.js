import { createMap } from "./base-map.js";
import { embedded, markLoaded } from "./dom.js";
import { say } from "./words.js";

const CLOSE_ENOUGH_ZOOM = 13;
const { basemap, bounds, radius_m } = embedded("view");
const [lat, lon, hide, hint] = ["id_lat", "id_lon", "hide", "hint"].map((id) => document.getElementById(id));
const { map, streetsShown } = createMap("map", basemap);
map.fitBounds(bounds, { maxZoom: 15 });
const circle = L.circle(map.getCenter(), { radius: radius_m, color: "#17597a", interactive: false }).addTo(map);

function follow() {
  circle.setLatLng(map.getCenter());
  ({ lat: lat.value, lng: lon.value } = map.getCenter().wrap());
  hide.disabled = map.getZoom() < CLOSE_ENOUGH_ZOOM;
  hint.textContent = hide.disabled ? say("Please zoom in, with the plus on the map.") : "";
}

map.on("move zoomend", follow);
map.on("click", ({ latlng }) => map.panTo(latlng));
map.on("locationerror", () => (hint.textContent = say("Your phone did not say where it is. Please move the map yourself.")));
document.getElementById("locate").addEventListener("click", () => map.locate({ setView: true, maxZoom: 15 }));
follow();
await streetsShown;
markLoaded();

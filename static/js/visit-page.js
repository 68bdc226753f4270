import { embedded, markLoaded } from "./dom.js";
import { placeMap } from "./place-map.js";
import { keepOnPhone } from "./visit-form.js";
import { number, say } from "./words.js";

const place = embedded("place");
const { map, streetsShown } = placeMap(place);
const distance = document.getElementById("distance");
const me = L.circleMarker(place.at, { radius: 8, color: "#fff", fillColor: "#0b63ce", fillOpacity: 1, interactive: false });

function inWords(metres) {
  const [small, large, factor] = place.basemap.units === "ft" ? [metres / 0.3048, "mi", 5280] : [metres, "km", 1000];
  return small < 1000 ? `${Math.round(small)} ${place.basemap.units}` : `${number(small / factor, 1)} ${large}`;
}

map.on("locationfound", ({ latlng, accuracy }) => {
  if (!map.hasLayer(me)) map.fitBounds([latlng, place.at], { padding: [30, 30], maxZoom: 18 });
  me.setLatLng(latlng).addTo(map);
  distance.textContent = say("You are {distance} away, give or take {error}.", { distance: inWords(latlng.distanceTo(place.at)), error: inWords(accuracy) });
});
map.on("locationerror", () => (distance.textContent = say("This phone does not say where it is.")));
document.getElementById("locate").addEventListener("click", () => map.stopLocate().locate({ watch: true, enableHighAccuracy: true, timeout: 60_000 }));

const form = document.getElementById("findings");
// A browser that cannot store anything sends the form in the plain way.
await Promise.all([streetsShown, form && window.indexedDB && keepOnPhone(form, place).catch(() => {})]);
markLoaded();

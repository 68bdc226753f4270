import { createMap } from "./base-map.js";
import { clockFormat, embedded, markLoaded } from "./dom.js";

const LONGEST_STEP_M = 200;
const { basemap, fixes, start, timezone } = embedded("view");
const [along, second, clock] = ["along", "second", "clock"].map((id) => document.getElementById(id));
const places = fixes.map(([, lat, lon]) => L.latLng(lat, lon));
const { map, streetsShown } = createMap("map", basemap);
map.fitBounds(places, { padding: [24, 24], maxZoom: 18 });

const stretches = [];
for (const [number, place] of places.entries()) {
  if (!number || place.distanceTo(places[number - 1]) > LONGEST_STEP_M) stretches.push([]);
  stretches.at(-1).push(place);
}
L.polyline(stretches, { color: "#17597a", weight: 6, interactive: false }).addTo(map);
const pin = L.circleMarker(places[0], { radius: 12, color: "#fff", fillColor: "#b45309", fillOpacity: 1, interactive: false }).addTo(map);

function choose(number) {
  along.value = number;
  second.value = fixes[number][0];
  clock.textContent = clockFormat(timezone, "short").format(1000 * (start + fixes[number][0]));
  along.setAttribute("aria-valuetext", clock.textContent);
  pin.setLatLng(places[number]);
}

along.max = fixes.length - 1;
along.addEventListener("input", () => choose(Number(along.value)));
map.on("click", ({ latlng }) => {
  const distances = places.map((place) => place.distanceTo(latlng));
  choose(distances.indexOf(Math.min(...distances)));
});
choose(0);
await streetsShown;
markLoaded();

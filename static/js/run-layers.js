// A run's surfaces, street segments and marked places, and the figures under a click.
import { fetchJson, paragraphs } from "./dom.js";
import { number, say, sayCounted } from "./words.js";

const SHAPES = { segments, said };
const SMOOTH = ["rate", "density"];

/** Returns a function that shows one layer by name, and resolves when it is drawn. */
export function runLayers(map, runUrl, bounds) {
  const shown = L.layerGroup().addTo(map);
  let wanted = null;
  map.on("click", async ({ latlng }) => {
    const figures = await fetchJson(`${runUrl}place.json?lat=${latlng.lat}&lon=${latlng.wrap().lng}`);
    map.openPopup(paragraphs(describePlace(figures)), latlng);
  });
  return async (name) => {
    wanted = name;
    shown.clearLayers();
    if (name in SHAPES) {
      const collection = await fetchJson(`${runUrl}${name}.geojson`);
      if (wanted === name) SHAPES[name](collection, map).addTo(shown);
      return;
    }
    const options = { pane: "surface", className: SMOOTH.includes(name) ? "smooth" : "", maxZoom: 20, bounds: L.latLngBounds(bounds).pad(0.02) };
    const tiles = L.tileLayer(`${runUrl}tiles/${name}/{z}/{x}/{y}.png`, options).addTo(shown);
    if (tiles.isLoading()) await new Promise((resolve) => tiles.once("load remove", resolve));
  };
}

function segments(collection, map) {
  const style = ({ properties }) => ({ color: properties.colour, weight: Math.min(12, Math.max(3, 8 * 2 ** (map.getZoom() - 17))) });
  const lines = L.geoJSON({ ...collection, features: [...collection.features].reverse() }, { style, pane: "results", bubblingMouseEvents: false });
  const resize = () => lines.setStyle(style);
  lines.on({ add: () => map.on("zoomend", resize), remove: () => map.off("zoomend", resize) });
  return lines.bindPopup(({ feature: { properties } }) =>
    paragraphs([
      properties.street || say("Unnamed street"),
      properties.passes === null ? say("{people} people passed.", { people: properties.participants }) : sayCounted("{count} trip went along this stretch.", "{count} trips went along this stretch.", properties.passes),
      sayCounted("{count} episode where {expected} are expected.", "{count} episodes where {expected} are expected.", properties.observed, { expected: number(properties.expected, 1) }),
    ]),
  );
}

export function said(collection) {
  // The wide edge keeps a place of a few metres in sight, and outside a hotspot's outline.
  const style = ({ properties }) => ({ color: properties.colour, weight: 14, opacity: 0.75, fillOpacity: 0.75 });
  return L.geoJSON(collection, { style, pane: "results", bubblingMouseEvents: false }).bindPopup(({ feature: { properties } }) =>
    paragraphs([
      properties.street,
      say("{marks} marks by {people} people, where {expected} are expected.", { ...properties, expected: number(properties.expected, 1) }),
      properties.status === "confirmed" ? say("That is more than chance explains.") : say("That is not confirmed."),
    ]),
  );
}

function describePlace({ participants, rate, coverage, passes, z_score: z }) {
  if (!participants) return [say("Too few people passed here to say anything.")];
  return [
    say("{people} people passed here, and were stressed about {percent}% of the time.", { people: participants, percent: number(100 * rate, 1) }),
    passes && sayCounted("{count} trip came by.", "{count} trips came by.", passes),
    coverage < 100 && say("A stressor with {times} times the usual rate would show here.", { times: Math.round(coverage) }),
    z !== undefined && say("Gi* z-score: {score}.", { score: number(z, 2) }),
  ];
}

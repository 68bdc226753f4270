// A run's surfaces and street segments, and the figures under a click.
import { fetchJson, paragraphs } from "./dom.js";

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
    if (name === "segments") {
      const collection = await fetchJson(`${runUrl}segments.geojson`);
      if (wanted === name) segments(collection).addTo(shown).bringToBack();
      return;
    }
    const options = { pane: "surface", maxZoom: 20, bounds: L.latLngBounds(bounds).pad(0.02) };
    const tiles = L.tileLayer(`${runUrl}tiles/${name}/{z}/{x}/{y}.png`, options).addTo(shown);
    if (tiles.isLoading()) await new Promise((resolve) => tiles.once("load remove", resolve));
  };
}

function segments(collection) {
  const style = ({ properties }) => ({ color: properties.colour, weight: 7, lineCap: "butt" });
  return L.geoJSON(collection, { style, bubblingMouseEvents: false }).bindPopup(({ feature: { properties } }) =>
    paragraphs([
      `${properties.rank}. ${properties.street || "Unnamed street"}`,
      `${properties.observed} episodes where ${properties.expected.toFixed(1)} are expected.`,
      `${properties.participants} people passed.`,
    ]),
  );
}

function describePlace({ participants, rate, coverage, z_score: z }) {
  if (!participants) return ["Too few people passed here to say anything."];
  return [
    `${participants} people passed here, and were stressed about ${(100 * rate).toFixed(1)}% of the time.`,
    coverage < 100 && `A stressor with ${Math.round(coverage)} times the usual rate would show here.`,
    z !== undefined && `Gi* z-score: ${z.toFixed(2)}.`,
  ];
}

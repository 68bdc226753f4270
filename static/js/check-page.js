import { createMap } from "./base-map.js";
import { element, embedded, markLoaded, paragraphs } from "./dom.js";

const COLOURS = { confirmed: "#9c1f3a", ruled_out: "#2f855a", too_little_data: "#55626f" };
const MOST_LABELS = 25;

const { basemap, places } = embedded("view");
const { map, streetsShown } = createMap("map", basemap);
const shown = L.geoJSON(places, {
  style: ({ properties }) => ({ color: COLOURS[properties.status], weight: 2, fillOpacity: 0.4 }),
  onEachFeature({ properties }, layer) {
    layer.bindPopup(paragraphs([properties.sentence]));
    layer.bindTooltip(element("span", properties.name), { permanent: places.features.length <= MOST_LABELS, direction: "right", offset: [8, 0] });
  },
});
map.scrollWheelZoom.disable();
map.fitBounds(shown.getBounds(), { padding: [90, 50], maxZoom: 18 });
shown.addTo(map);
await streetsShown;
markLoaded();

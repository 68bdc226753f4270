import { createMap } from "./base-map.js";
import { embedded, markLoaded } from "./dom.js";
import { drawShape } from "./draw-shape.js";

const { basemap, bounds } = embedded("area-map");
if (bounds) {
  const { map, streetsShown } = createMap("map", basemap);
  map.fitBounds(bounds);
  drawShape(map, document.getElementById("id_area"), document.getElementById("clear-shape"));
  await streetsShown;
}
markLoaded();

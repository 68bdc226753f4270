import { createMap } from "./base-map.js";
import { embedded, markLoaded } from "./dom.js";
import { showHotspots } from "./hotspot-layer.js";
import { hotspotList } from "./hotspot-list.js";
import { keepViewOnPaper, offerSearch } from "./map-tools.js";

const view = embedded("view");
if (view.hotspots.features.length) {
  const { map, streetsShown } = createMap("map", view.basemap);
  map.fitBounds(L.geoJSON(view.hotspots).getBounds(), { padding: [70, 70], maxZoom: 17 });
  keepViewOnPaper(map);
  if (document.getElementById("search")) offerSearch(map, location.pathname, document.getElementById("search"));
  const hotspots = showHotspots(map, view.hotspots, (rank) => list.open(rank));
  const list = hotspotList((rank) => {
    list.open(rank);
    hotspots.zoomTo(rank);
  });
  await streetsShown;
}
markLoaded();

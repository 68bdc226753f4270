import { createMap } from "./base-map.js";

/** One place with its outline. */
export function placeMap({ basemap, at, hotspots }) {
  const { map, streetsShown } = createMap("map", basemap);
  map.scrollWheelZoom.disable();
  const color = { confirmed: "#9c1f3a", fixed: "#1f7a4d" }[hotspots.features[0]?.properties.look] ?? "#3d4955";
  const outline = L.geoJSON(hotspots, { style: { color, weight: 2, fillOpacity: 0.3 }, interactive: false, pointToLayer: (_, point) => L.circle(point, 12) });
  map.setView(at, 18);
  outline.addTo(map);
  map.fitBounds(L.latLng(at).toBounds(120).extend(outline.getBounds()), { maxZoom: 18 });
  L.circleMarker(at, { radius: 6, color: "#fff", fillColor: color, fillOpacity: 1, interactive: false }).addTo(map);
  return { map, streetsShown };
}

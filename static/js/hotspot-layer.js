// Hotspots on the map: an outline, and a numbered pin that stays readable at any zoom.
const STYLES = {
  confirmed: { color: "#9c1f3a", weight: 4, fillOpacity: 0.55 },
  candidate: { color: "#3d4955", weight: 1.5, dashArray: "4 4", fillOpacity: 0 },
};
const HALO = { color: "#9c1f3a", weight: 26, opacity: 0.22, fill: false };

export function showHotspots(map, collection, onChoose) {
  const outlines = new Map();
  for (const feature of collection.features) {
    const { rank, status } = feature.properties;
    if (status === "confirmed") L.geoJSON(feature, { style: HALO, interactive: false }).addTo(map);
    const outline = L.geoJSON(feature, { style: STYLES[status], bubblingMouseEvents: false }).addTo(map);
    const bounds = outline.getBounds();
    const size = status === "confirmed" ? 32 : 20;
    const pin = L.marker([bounds.getNorth(), bounds.getCenter().lng], {
      icon: L.divIcon({ html: String(rank), className: `rank ${status}`, iconSize: [size, size], iconAnchor: [size / 2, size + 1] }),
      keyboard: false,
      zIndexOffset: status === "confirmed" ? 1000 : 0,
    }).addTo(map);
    for (const layer of [outline, pin]) layer.on("click", () => onChoose(rank));
    outlines.set(rank, { outline, status });
  }
  return {
    highlight(chosen) {
      for (const [rank, { outline, status }] of outlines) {
        outline.setStyle({ weight: STYLES[status].weight + (rank === chosen ? 2 : 0) });
      }
    },
    zoomTo(rank) {
      if (outlines.has(rank)) map.setView(outlines.get(rank).outline.getBounds().getCenter(), Math.max(map.getZoom(), 18));
    },
  };
}

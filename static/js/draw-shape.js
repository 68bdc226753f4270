// Draw a polygon by clicking its corners. It goes into a form field as WKT.
export function drawShape(map, input, clearButton) {
  const drawn = L.layerGroup().addTo(map);
  let corners = [...input.value.matchAll(/(-?[\d.]+) (-?[\d.]+)/g)].slice(0, -1).map(([, lon, lat]) => L.latLng(lat, lon));

  function update() {
    drawn.clearLayers();
    const style = { color: "#17597a", interactive: false };
    if (corners.length) L.polygon(corners, style).addTo(drawn);
    for (const corner of corners) L.circleMarker(corner, { ...style, radius: 4, fillOpacity: 1 }).addTo(drawn);
    const ring = [...corners, ...corners.slice(0, 1)].map(({ lat, lng }) => `${lng.toFixed(6)} ${lat.toFixed(6)}`);
    input.value = corners.length ? `POLYGON ((${ring.join(", ")}))` : "";
  }

  map.doubleClickZoom.disable();
  map.getContainer().style.cursor = "crosshair";
  map.on("click", ({ latlng }) => {
    corners.push(latlng);
    update();
  });
  clearButton.addEventListener("click", () => {
    corners = [];
    update();
  });
  update();
}

"""Render a run's surface as PNG tiles in the XYZ scheme."""

import io

import numpy as np
from PIL import Image
from scipy.ndimage import map_coordinates

from analysis.arrays import Floats, Ints
from analysis.geodesy import transformer
from analysis.spatial.geometry.grid import cell_centres
from hotspots.maps.layers import Layer
from hotspots.maps.surfaces import EDGE_M, WEB_MERCATOR, Drawable

SIZE = 256
DEEPEST_ZOOM = 22
# From this zoom on, a cell covers a pixel or more and is interpolated. Below it, each pixel averages its cells.
SAMPLED_FROM_ZOOM = 16


def render_tile(drawable: Drawable, name: str, layer: Layer, zoom: int, column: int, row: int) -> bytes:
    draw = _sampled if zoom >= SAMPLED_FROM_ZOOM else _averaged
    totals, weights = draw(drawable, drawable.surface.layers[name], 2**zoom, column, row)
    pixels, covered = np.zeros((SIZE * SIZE, 4), np.uint8), weights > 0
    pixels[covered, :3] = layer.paint(totals[covered] / weights[covered])
    pixels[:, 3] = 255 * np.minimum(weights, 1)
    buffer = io.BytesIO()
    Image.fromarray(pixels.reshape(SIZE, SIZE, 4)).save(buffer, "PNG", compress_level=1)
    return buffer.getvalue()


def _averaged(drawable: Drawable, values: Floats, tiles: int, column: int, row: int) -> tuple[Floats, Floats]:
    cells = _cells_in(drawable, tiles, column, row, margin=0)
    cells = cells[np.isfinite(values[cells])]
    x, y = ((along[cells] * tiles - first) * SIZE for along, first in ((drawable.across, column), (drawable.down, row)))
    pixel = y.astype(int).clip(0, SIZE - 1) * SIZE + x.astype(int).clip(0, SIZE - 1)
    totals, counts = (np.bincount(pixel, weights, SIZE * SIZE).astype(float) for weights in (values[cells], None))
    return totals, counts


def _sampled(drawable: Drawable, values: Floats, tiles: int, column: int, row: int) -> tuple[Floats, Floats]:
    """Interpolate bilinearly between cell centres, which also softens the edge of the data."""
    surface = drawable.surface
    cells = _cells_in(drawable, tiles, column, row, margin=4 * surface.cell_m / EDGE_M)
    cells = cells[np.isfinite(values[cells])]
    if not len(cells):
        return np.zeros(SIZE * SIZE), np.zeros(SIZE * SIZE)
    # Within one tile the projection is practically linear, so three corners determine it.
    across, down = (np.array([0, 1, 0]) + column) / tiles, (np.array([0, 0, 1]) + row) / tiles
    corners = transformer(WEB_MERCATOR, surface.epsg).transform((2 * across - 1) * EDGE_M, (1 - 2 * down) * EDGE_M)
    step = (np.arange(SIZE) + 0.5) / SIZE
    places, indices = [], []
    for corner, centres in zip(corners, cell_centres(surface.keys[cells], surface.cell_m), strict=True):
        metres = corner[0] + (corner[1] - corner[0]) * step + (corner[2] - corner[0]) * step[:, None]
        places.append((metres.ravel() - centres.min()) / surface.cell_m)
        indices.append(np.rint((centres - centres.min()) / surface.cell_m).astype(int))
    patch = np.zeros((2, indices[0].max() + 1, indices[1].max() + 1))
    patch[0][tuple(indices)], patch[1][tuple(indices)] = values[cells], 1
    totals, weights = (map_coordinates(plane, places, order=1, mode="grid-constant") for plane in patch)
    return totals, weights


def _cells_in(drawable: Drawable, tiles: int, column: int, row: int, margin: float) -> Ints:
    across, down = drawable.across, drawable.down
    cells = np.flatnonzero((down >= row / tiles - margin) & (down < (row + 1) / tiles + margin))
    return cells[(across[cells] >= column / tiles - margin) & (across[cells] < (column + 1) / tiles + margin)]

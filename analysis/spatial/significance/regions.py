"""From hot cells to places: adjoining cells are one region, unless a deep valley parts two peaks."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from analysis.arrays import Bools, Floats, Ints
from analysis.spatial.geometry.grid import Grid, cell_centres
from analysis.spatial.scans.scan import Scan

NEAREST_PEAKS_M = 24
SHALLOWEST_VALLEY = 0.6


@dataclass(frozen=True)
class Region:
    """`cells` index the grid, highest score first, and `points` are their centres.

    A region found at a wider radius has that `radius_m`, and in `found_by` that scan and the peak in its grid.
    """

    cells: Ints
    points: Floats
    score: float
    radius_m: float | None = None
    found_by: tuple[Scan, Floats] | None = None

    @property
    def peak(self) -> Floats:
        return np.asarray(self.points[0])

    def outline(self, cell_m: float, radius_m: float) -> shapely.Polygon:
        """The cells, widened to take in the windows that made them hot."""
        margin_m = max(0.75 * cell_m, radius_m / 3)
        discs = shapely.buffer(shapely.points(self.points), margin_m + 3, quad_segs=4)
        shape = shapely.union_all(discs).buffer(-3, quad_segs=4).simplify(0.15)
        if self.radius_m:  # The hull of a wide place would take in whole blocks, and privacy zones.
            shape = min(shapely.get_parts(shape), key=shapely.Point(self.peak).distance)
        return shapely.Polygon((shape if isinstance(shape, shapely.Polygon) else shape.convex_hull).exterior)


def find_regions(grid: Grid, hot: Bools, scores: Floats) -> list[Region]:
    """Regions, highest peak first. Cells join their neighbours in order of falling score."""
    cells = np.flatnonzero(hot)
    cells = cells[np.argsort(-scores[cells], kind="stable")]
    if not len(cells):
        return []
    points, heights = np.column_stack(cell_centres(grid.keys[cells], grid.cell_m)), scores[cells]
    # Sparse data leaves holes of a cell or two within one place, so neighbours may be that far apart.
    pairs = KDTree(points).query_pairs(max(1.5 * grid.cell_m, 4.5), output_type="ndarray")
    peak_of = _flood(points.tolist(), heights.tolist(), pairs[np.lexsort(pairs.T)].tolist())
    order = np.argsort(peak_of, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(peak_of[order])) + 1)
    return [Region(cells[group], points[group], float(heights[group[0]])) for group in groups]


def _flood(points: list[list[float]], heights: list[float], pairs: list[list[int]]) -> Ints:
    """Union-find over pairs `(higher, lower)`, sorted by the lower cell. A set's root is its peak."""
    parent = list(range(len(points)))

    def peak(cell: int) -> int:
        while parent[cell] != cell:
            parent[cell] = parent[parent[cell]]
            cell = parent[cell]
        return cell

    for higher, saddle in pairs:
        first, second = peak(higher), peak(saddle)
        if first != second:
            first, second = min(first, second), max(first, second)
            deep = heights[saddle] < SHALLOWEST_VALLEY * heights[second] and heights[second] - heights[saddle] > 2
            if not (deep and math.dist(points[first], points[second]) >= NEAREST_PEAKS_M):
                parent[second] = first
    return np.array([peak(cell) for cell in range(len(points))])

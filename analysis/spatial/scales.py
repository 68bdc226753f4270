"""Stressors of any size, from a kerb to a stretch of street: wider radii under the same correction.

A small radius has many more places to be lucky in, and would top every rotation. So each wider one's scores are put on
the scale of the narrowest, by the maxima that each reaches under the same rotations.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.spatial.grid import cell_centres, cell_keys, find_cells, make_grid
from analysis.spatial.methods import Method
from analysis.spatial.regions import Region, find_regions
from analysis.spatial.scan import Scan, cell_scores

_CELLS_A_RADIUS = 5
# In spreads of the maxima. Most stressors are small, so the narrowest radius keeps about half of the 5 %.
_HANDICAP = 0.8
# What a place must add to the likelihood to count as one of its own: chance gives most of that.
_COST_OF_A_PLACE = 4.0
# A wide place reaches as far as its score keeps this share of the peak's.
_EDGE_SHARE = 0.45
_THROUGHOUT_SHARE = 0.75


@dataclass(frozen=True)
class Scale:
    """`cell_of` has the wide cell around each cell of the narrowest scan, and -1 for those that are not tested."""

    radius_m: float
    scan: Scan
    unit: Floats
    cell_of: Ints


def wider_scale(narrowest: Scan, method: Method, radius_m: float, rng: np.random.Generator) -> Scale:
    """It tests only where the narrowest does, and so keeps its rule of privacy and its drawn area."""
    sample, fine = narrowest.sample, narrowest.grid
    grid = make_grid(sample.x, sample.y, radius_m / _CELLS_A_RADIUS, radius_m)
    proposal = method.propose(sample, grid, radius_m, rng)
    around = find_cells(grid.keys, cell_keys(*cell_centres(fine.keys, fine.cell_m), grid.cell_m))
    cell_of = np.where(narrowest.tested, around, -1)
    tested = np.bincount(cell_of[cell_of >= 0], minlength=len(grid)) > 0
    assert proposal.unit is not None
    return Scale(radius_m, replace(proposal.scan, tested=tested, rotation=narrowest.rotation), proposal.unit, cell_of)


def on_narrowest_scale(scores: Floats, own_maxima: Floats, narrowest_maxima: Floats) -> Floats:
    spreads = (scores - own_maxima.mean()) / max(own_maxima.std(), 1e-9) - _HANDICAP
    return np.asarray(narrowest_maxima.mean() + narrowest_maxima.std() * spreads)


def at_their_size(
    regions: Sequence[Region], narrowest: Scan, scales: Sequence[Scale], maxima: Sequence[Floats], threshold: float
) -> list[Region]:
    """A wide place that passes replaces those within it, if it explains the data better or they form a chain.

    `maxima` are those of the narrowest scan, and then of each scale.
    """
    places = [(region, region.score) for region in regions]
    for scale, own_maxima in zip(scales, maxima[1:], strict=True):
        for wide in _wide_regions(narrowest, scale, own_maxima, maxima[0], threshold):
            region, fit = wide
            inside = [_reaches(region, other) for other, _ in places]
            within = [place for place, is_inside in zip(places, inside, strict=True) if is_inside]
            rivals = sum(max(other_fit - _COST_OF_A_PLACE, 0) for _, other_fit in within)
            is_only_chance = all(other.score <= threshold for other, _ in within) and len(within) <= 1
            is_chain = len(within) > 1 and _is_raised_throughout(region, narrowest)
            if is_only_chance or is_chain or fit - _COST_OF_A_PLACE > rivals:
                places = [place for place, is_inside in zip(places, inside, strict=True) if not is_inside] + [wide]
    return sorted((region for region, _ in places), key=lambda region: -region.score)


def _wide_regions(
    narrowest: Scan, scale: Scale, own_maxima: Floats, narrowest_maxima: Floats, threshold: float
) -> list[tuple[Region, float]]:
    """Those that pass, each with its likelihood ratio. They are drawn in the narrowest cells, along the paths."""
    scan, found = scale.scan, []
    fits = np.where(scan.tested, cell_scores(scan.sums(scan.marked), scan.expected, scale.unit), 0)
    scores = on_narrowest_scale(fits, own_maxima, narrowest_maxima)
    passing = (scores > threshold * (1 + 1e-4)) & (fits > 0)
    if not passing.any():
        return []
    for wide in find_regions(scan.grid, fits > _EDGE_SHARE * fits[passing].min(), fits):
        if passing[wide.cells[0]]:
            cells = np.flatnonzero(np.isin(scale.cell_of, wide.cells[fits[wide.cells] > _EDGE_SHARE * wide.score]))
            points = np.column_stack(cell_centres(narrowest.grid.keys[cells], narrowest.grid.cell_m))
            nearest = np.argsort(np.hypot(*(points - wide.peak).T), kind="stable")
            region = Region(cells[nearest], points[nearest], float(scores[wide.cells[0]]), scale.radius_m, scan)
            found.append((region, wide.score))
    return found


def _is_raised_throughout(wide: Region, narrowest: Scan) -> bool:
    """Whether most of it has half of its excess or more. Between separate stressors the rate falls back."""
    sums, expected = narrowest.sums(narrowest.marked)[wide.cells], narrowest.expected[wide.cells]
    raised = sums > expected * (1 + sums.sum() / expected.sum()) / 2
    return bool(expected[raised].sum() > _THROUGHOUT_SHARE * expected.sum())


def _reaches(wide: Region, other: Region) -> bool:
    """Whether the other's peak is under the wide one's kernel, or in its cells."""
    away_m = np.hypot(*(wide.points - other.peak).T)
    return bool(away_m[0] < max(wide.radius_m or 0, other.radius_m or 0) or away_m.min() < 6)

"""Getis-Ord Gi* on the stress rate of visited cells, through PySAL."""

import warnings
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.spatial import KDTree

from analysis.arrays import Bools, Floats, Ints
from analysis.spatial.geometry.grid import Grid, cell_centres, disc
from analysis.spatial.inputs.sample import Sample
from analysis.spatial.scans.scan import Proposal, Scan

MIN_WINDOWS = 10
Z_AT_90_95_99 = (1.645, 1.960, 2.576)


def propose(sample: Sample, grid: Grid, radius_m: float, rng: np.random.Generator) -> Proposal:
    windows = grid.totals()
    enough = windows >= MIN_WINDOWS  # A rate from a few windows is mostly 0 or 1, and meaningless.
    cells = grid.visited[enough]
    tested = np.zeros(len(grid), bool)
    tested[cells] = True
    scan = Scan(sample, grid, sample.stress, np.where(enough, 1 / windows, 0), disc(grid.cell_m, radius_m), tested)
    z_scores = np.full(len(grid), np.nan)
    if len(cells) > 1:
        weights = neighbours(*cell_centres(grid.keys[cells], grid.cell_m), radius_m)
        z_scores[cells] = gi_star((scan.counts(scan.marked) / windows)[enough], weights)
    count, sizes = len(cells), grid.spread(enough * 1.0, scan.kernel)
    spread = np.sqrt(np.maximum(count * sizes - sizes**2, 0) / max(count - 1, 1))

    def pick(marked: Ints) -> Bools:
        """Gi* ≥ 1.96, from the scan's sums: esda would take a fifth of a second for each rotation."""
        rates = (scan.counts(marked) / windows)[enough]
        excess = scan.sums(marked) - rates.mean() * sizes
        return tested & (excess > 1e-9) & (excess >= Z_AT_90_95_99[1] * rates.std() * spread)

    return Proposal(scan, pick, layers={"z_score": z_scores})


def neighbours(x: Floats, y: Floats, radius_m: float) -> Any:
    """Binary libpysal weights between the points within the radius of each other."""
    from libpysal.weights import WSP  # PySAL takes seconds to import, and the other methods need none of it.

    a, b = KDTree(np.c_[x, y]).query_pairs(radius_m + 1e-6, output_type="ndarray").T
    matrix = coo_array((np.ones(2 * len(a)), (np.r_[a, b], np.r_[b, a])), shape=(len(x), len(x)))
    return WSP(matrix.tocsr()).to_W(silence_warnings=True)


def gi_star(values: Floats, weights: Any) -> Floats:
    """The z-score of each point; 0 where it is undefined, as when all values are equal."""
    from esda.getisord import G_Local

    if np.ptp(values) < 1e-12:
        return np.zeros(len(values))
    with warnings.catch_warnings(action="ignore"):
        z = G_Local(values.astype(np.float64), weights, transform="B", star=True, permutations=0).Zs
    return np.nan_to_num(z, nan=0.0, posinf=0.0, neginf=0.0)


def confidence_class(z: Floats) -> Ints:
    """1, 2 and 3 for hot at 90, 95 and 99 %; their negatives for cold; 0 for neither."""
    return np.asarray(np.sign(z) * np.digitize(np.abs(z), Z_AT_90_95_99), dtype=int)

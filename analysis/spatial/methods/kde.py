"""Kernel density of stress windows with a Monte Carlo test per cell (G. Lee 2022, chapter 5)."""

import numba
import numpy as np

from analysis.arrays import Bools, Floats, Ints
from analysis.spatial.geometry.grid import Grid, quartic
from analysis.spatial.inputs.sample import Sample
from analysis.spatial.scans.scan import Proposal, Scan

MIN_WINDOWS = 7
SIMULATIONS = 100


def propose(sample: Sample, grid: Grid, radius_m: float, rng: np.random.Generator) -> Proposal:
    tested = np.zeros(len(grid), bool)
    tested[grid.visited] = grid.totals() >= MIN_WINDOWS
    scan = Scan(sample, grid, sample.stress, np.ones(len(grid.visited)), quartic(grid.cell_m, radius_m), tested)
    bar = _second_highest_density(scan, rng)

    def pick(marked: Ints) -> Bools:
        """p ≤ 0.01: at most one of the hundred simulations reaches the cell's density."""
        return scan.sums(marked) > bar + 1e-9

    return Proposal(scan, pick)


def scattered(scan: Scan, rng: np.random.Generator) -> Ints:
    """As many windows of each trip as it has stress windows, drawn at random."""
    bounds = scan.sample.trip_bounds
    return _draw(bounds, np.diff(np.searchsorted(scan.marked, bounds)), rng.random(len(scan.marked)))


@numba.njit(cache=True)
def _draw(bounds: Ints, counts: Ints, chances: Floats) -> Ints:
    """Floyd's sampling without replacement, trip by trip."""
    taken, drawn, number = np.zeros(bounds[-1], np.bool_), np.empty(len(chances), np.int64), 0
    for trip in range(len(counts)):
        for last in range(bounds[trip + 1] - counts[trip], bounds[trip + 1]):
            window = bounds[trip] + int(chances[number] * (last + 1 - bounds[trip]))
            drawn[number] = last if taken[window] else window
            taken[drawn[number]] = True
            number += 1
    return drawn


def _second_highest_density(scan: Scan, rng: np.random.Generator) -> Floats:
    highest, second = np.zeros(len(scan.grid)), np.zeros(len(scan.grid))
    for _ in range(SIMULATIONS):
        density = scan.sums(scattered(scan, rng))
        second = np.maximum(second, np.minimum(highest, density))
        highest = np.maximum(highest, density)
    return second

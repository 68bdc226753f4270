"""Kernel density of stress windows with a Monte Carlo test per cell (G. Lee 2022, chapter 5)."""

import numpy as np

from analysis.arrays import Bools, Floats, Ints
from analysis.spatial.grid import Grid, quartic
from analysis.spatial.sample import Sample
from analysis.spatial.scan import Proposal, Scan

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


def scattered(sample: Sample, rng: np.random.Generator) -> Ints:
    """As many windows of each trip as it has stress windows, drawn at random."""
    first, lengths = sample.trip_bounds[:-1], np.diff(sample.trip_bounds)
    counts = np.add.reduceat(sample.stress, first, dtype=int)
    draws = [
        start + rng.choice(length, count, replace=False)
        for start, length, count in zip(first, lengths, counts, strict=True)
        if count
    ]
    return np.concatenate(draws)


def _second_highest_density(scan: Scan, rng: np.random.Generator) -> Floats:
    highest, second = np.zeros(len(scan.grid)), np.zeros(len(scan.grid))
    for _ in range(SIMULATIONS):
        density = scan.sums(scattered(scan.sample, rng))
        second = np.maximum(second, np.minimum(highest, density))
        highest = np.maximum(highest, density)
    return second

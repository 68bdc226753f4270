"""Is a place stressful for several people, or is it one person's habit?

Counting stressed participants cannot tell: wherever many pass, a second person is stressed by
chance. So we take away those who contribute most, and ask whether the rest still show an excess.
"""

from collections.abc import Sequence

import numpy as np

from analysis.arrays import Bools, Floats
from analysis.spatial.grid import cell_centres
from analysis.spatial.scan import Scan

# Well under the run's 5 %: its errors add to those, and the remaining people helped to choose the peak.
LEVEL = 0.005
DRAWS = 10_000


def p_without_strongest(scan: Scan, peak: Floats, left_out: int, rng: np.random.Generator) -> float:
    """The rotation p-value at the peak, without the `left_out` participants who add most to it."""
    weight = _weights_at(scan, peak)
    near = np.flatnonzero(weight)
    people, bounds = scan.sample.participant[near], scan.sample.trip_bounds
    trips = np.searchsorted(bounds, near, side="right") - 1
    amounts = scan.amounts.astype(float)
    rates = np.add.reduceat(amounts, bounds[:-1]) / np.diff(bounds)
    excess = np.bincount(people, weight[near] * (amounts[near] - rates[trips]))
    observed, null = 0.0, np.zeros(DRAWS)
    for trip in np.unique(trips[~np.isin(people, np.argsort(-excess)[:left_out]) & (rates[trips] > 0)]):
        part = slice(bounds[trip], bounds[trip + 1])
        # The trip's sum at the peak for every possible offset is a circular correlation.
        sums = np.fft.irfft(np.fft.rfft(weight[part]) * np.fft.rfft(amounts[part]).conj(), part.stop - part.start)
        observed += sums[0]
        null += sums[rng.integers(len(sums), size=DRAWS)]
    return float((1 + np.sum(null >= observed - 1e-6)) / (1 + DRAWS))


def shared(p_values: Sequence[float]) -> Bools:
    """Holm's step-down test, so that many habits do not add up to one lucky place."""
    order = np.argsort(p_values)
    passed = np.zeros(len(order), bool)
    bars = np.maximum(LEVEL / np.arange(len(order), 0, -1), 1.5 / DRAWS)
    passed[order] = np.logical_and.accumulate(np.asarray(p_values)[order] <= bars)
    return passed


def _weights_at(scan: Scan, peak: Floats) -> Floats:
    """How much each window would add to the peak's sum if it were marked."""
    grid, reach = scan.grid, len(scan.kernel) // 2
    x, y = cell_centres(grid.keys[grid.visited], grid.cell_m)
    column, row = (np.rint(offset / grid.cell_m).astype(int) + reach for offset in (x - peak[0], y - peak[1]))
    inside = (np.minimum(column, row) >= 0) & (np.maximum(column, row) <= 2 * reach)
    weight = np.zeros(len(x))
    weight[inside] = scan.kernel[row[inside], column[inside]] * scan.weights[inside]
    return weight[grid.home] * scan.worth

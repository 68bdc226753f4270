"""The rotation null: shift the stress of each block of a trip by a random offset along its usable windows.

That keeps each block's rate, the length of its episodes, its route and its waits, and breaks only
the tie between stress and place.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from os import cpu_count

import numba
import numpy as np

from analysis.arrays import Floats, Ints, Progress
from analysis.spatial.grid import half_widths
from analysis.spatial.scan import PRIOR_COUNT, Scan

PILOT_ROTATIONS = 200
BATCH = 128


def rotations(scan: Scan, count: int, rng: np.random.Generator) -> Iterator[Ints]:
    """The marked windows after each of `count` random rotations."""
    lengths, block = np.diff(scan.null.bounds), scan.null.block
    for _ in range(count):
        yield scan.null.moved(rng.integers(lengths)[block])


def measured_unit(scan: Scan, rng: np.random.Generator) -> Floats:
    """How much one episode adds to each cell's sum: the variance over the mean, under rotation.

    It is large where people wait, because a whole episode then falls on one spot.
    """
    squares, totals = np.zeros(len(scan.grid)), np.zeros(len(scan.grid))
    for marked in rotations(scan, PILOT_ROTATIONS, rng):
        sums = scan.sums(marked)
        totals += sums
        sums -= scan.expected
        squares += sums * sums
    typical = squares[scan.tested].sum() / max(totals[scan.tested].sum(), 1e-12) or 1.0
    # Cells that few rotations reach lean on the typical value, as if ten more episodes had shown it.
    return (squares + 10 * typical**2) / (totals + 10 * typical)


def null_maxima(scan: Scan, unit: Floats, count: int, rng: np.random.Generator, progress: Progress) -> Floats:
    """The highest score on the whole map, for each of `count` rotations."""
    bounds = scan.null.bounds
    mark_bounds = np.searchsorted(scan.marked, bounds)
    expected = np.where(scan.tested, scan.expected, np.inf).astype(np.float32)
    fixed = (
        scan.null.slot,
        scan.null.lag,
        scan.null.window_of,
        scan.mark_worth,
        mark_bounds,
        bounds,
        scan.grid.home,
        scan.weights,
        scan.grid.rows_for(scan.kernel),
    )
    highest = partial(_maxima, *fixed, scan.kernel.astype(np.float32), half_widths(scan.kernel), expected, unit)
    seeds = rng.spawn(-(-count // BATCH))  # A generator per batch: the result is the same on any number of cores.

    def batch(number: int) -> Floats:
        size = min(BATCH, count - number * BATCH)
        return highest(seeds[number].integers(np.diff(bounds), size=(size, len(bounds) - 1)))

    maxima: list[Floats] = []
    pool = ThreadPoolExecutor(min(cpu_count() or 1, 8))
    try:
        for result in pool.map(batch, range(len(seeds))):
            maxima.append(result)
            progress(len(maxima) / len(seeds))
    finally:
        pool.shutdown(cancel_futures=True)
    return np.concatenate(maxima)


def corrected_p(score: float, maxima: Floats) -> float:
    # The margin keeps a rotation that equals the data from losing to it by rounding.
    return float((1 + np.sum(maxima >= score * (1 - 1e-4))) / (1 + len(maxima)))


@numba.njit(cache=True, nogil=True)
def _maxima(
    slots: Ints,
    lags: Ints,
    window_of: Ints,
    worth: Floats,
    mark_bounds: Ints,
    bounds: Ints,
    home: Ints,
    weights: Floats,
    middles: Ints,
    kernel: Floats,
    widths: Ints,
    expected: Floats,
    unit: Floats,
    offsets: Ints,
) -> Floats:
    """Only the cells that a rotation's marks reach are summed, scored and cleared again."""
    sums = np.zeros(len(expected), np.float32)
    totals, reached = np.zeros(len(weights), np.float32), np.empty(len(weights), np.int32)
    maxima = np.zeros(len(offsets))
    reach = len(kernel) // 2
    for rotation in range(len(offsets)):
        count = 0
        for block in range(len(bounds) - 1):
            stop, length = bounds[block + 1], bounds[block + 1] - bounds[block]
            for mark in range(mark_bounds[block], mark_bounds[block + 1]):
                slot = slots[mark] + offsets[rotation, block]
                window = window_of[slot if slot < stop else slot - length] + lags[mark]
                cell = home[window if window < stop else window - length]
                if totals[cell] == 0:  # Every worth is above 0.
                    reached[count] = cell
                    count += 1
                totals[cell] += worth[mark]
        cells = reached[:count]
        for cell in cells:
            weight, totals[cell] = np.float32(totals[cell] * weights[cell]), 0
            for row in range(len(kernel)):
                # Unsigned indices spare the check for negative ones, which lets the loop vectorise.
                first, column = np.uint64(middles[cell, row] - widths[row]), np.uint64(reach - widths[row])
                for step in range(np.uint64(max(0, 2 * widths[row] + 1))):
                    sums[first + step] += weight * kernel[row, column + step]
        best = 0.0
        for cell in cells:
            for row in range(len(kernel)):
                first = np.uint64(middles[cell, row] - widths[row])
                for target in range(first, first + np.uint64(max(0, 2 * widths[row] + 1))):
                    excess = max(sums[target] - expected[target], np.float32(0))
                    # The score is at most excess² / (2 expected): most cells need no logarithm.
                    if excess * excess > 2 * best * unit[target] * (expected[target] + PRIOR_COUNT * unit[target]):
                        observed, mean = (
                            sums[target] / unit[target] + PRIOR_COUNT,
                            expected[target] / unit[target] + PRIOR_COUNT,
                        )
                        best = max(best, observed * np.log(observed / mean) - observed + mean)
                    sums[target] = 0
        maxima[rotation] = best
    return maxima

"""Short-time spectra, and the likeliest path of a rhythm through them."""

from functools import lru_cache

import numba
import numpy as np
import scipy

from analysis.arrays import Floats, Ints, frames
from analysis.series.alignment import RHYTHM_HZ
from analysis.trips import WINDOW_S

RHYTHMS_PER_MINUTE = np.arange(36.0, 211.0)
RHYTHM_STEP_S = 2


def power_at(framed: Floats, rate_hz: float, per_minute: Floats, taper: Floats) -> Floats:
    """The power of each frame (rows) at each of the given rates (columns)."""
    waves = _waves(len(taper), rate_hz, tuple(per_minute.tolist())) * taper[:, None].astype(np.float32)
    squares = (framed.astype(np.float32) @ waves) ** 2
    return squares[:, : len(per_minute)] + squares[:, len(per_minute) :]


@lru_cache(maxsize=8)
def _waves(samples: int, rate_hz: float, per_minute: tuple[float, ...]) -> Floats:
    phase = 2 * np.pi * np.outer(np.arange(samples) / rate_hz, np.divide(per_minute, 60))
    return np.hstack([np.cos(phase), np.sin(phase)]).astype(np.float32)


def shares(power: Floats) -> Floats:
    """Each row scaled to add up to 1; rows without power stay 0."""
    return power / np.maximum(power.sum(axis=1, keepdims=True), 1e-30)


@numba.njit(cache=True)
def likeliest_path(evidence: Floats, step_cost: Floats) -> Ints:
    """Viterbi: one column per row, maximising the summed evidence minus `step_cost[columns moved]`."""
    rows, columns = evidence.shape
    reach = len(step_cost) - 1
    best = np.full((rows, columns + 2 * reach), -np.inf)
    top = np.zeros(columns)
    for row in range(rows):
        if row:
            top[:] = -np.inf
            for step in range(2 * reach + 1):  # This loop order, with no back-pointers, vectorises.
                before, cost = best[row - 1, step : step + columns], step_cost[abs(step - reach)]
                for column in range(columns):
                    top[column] = max(top[column], before[column] - cost)
        for column in range(columns):
            best[row, reach + column] = top[column] + evidence[row, column]
    path, costs = np.empty(rows, np.int64), step_cost[np.abs(np.arange(-reach, reach + 1))]
    path[-1] = best[-1].argmax() - reach
    for row in range(rows - 1, 0, -1):
        path[row - 1] = path[row] - reach + (best[row - 1, path[row] : path[row] + 2 * reach + 1] - costs).argmax()
    return path


@numba.njit(cache=True)
def mean_on_path(spectra: Floats, path: Ints, reach: int) -> Floats:
    """The mean of each row within `reach` columns of the path."""
    means = np.empty(len(path))
    for row in range(len(path)):
        means[row] = spectra[row, max(0, path[row] - reach) : path[row] + reach + 1].mean()
    return means


def rhythm_spectra(values: Floats) -> Floats:
    """For a signal at `RHYTHM_HZ`: its power at `RHYTHMS_PER_MINUTE` in the middle 8 s of every second window."""
    length, margin = 8 * RHYTHM_HZ, (WINDOW_S - 8) * RHYTHM_HZ // 2
    framed = frames(np.r_[values[margin:], np.zeros(margin)], length, RHYTHM_STEP_S * RHYTHM_HZ, 0)
    return power_at(framed, RHYTHM_HZ, RHYTHMS_PER_MINUTE, scipy.signal.windows.tukey(length))


def per_second(values: Floats, step_s: int, seconds: int) -> Floats:
    return np.interp(np.arange(seconds), np.arange(len(values)) * step_s, values)

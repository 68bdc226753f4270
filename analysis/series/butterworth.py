"""Butterworth filters, run forwards and backwards.

`scipy.signal` has these, and the tests hold ours to it. Importing it takes as long as scoring six hours does.
"""

from functools import cache

import numba
import numpy as np

from analysis.arrays import Floats


@cache
def butterworth(order: int, low_hz: float, high_hz: float, rate_hz: float) -> Floats:
    """Second-order sections, a row `b0 b1 b2 1 a1 a2` each. A band from 0 or to infinity is a low or high pass."""
    if not 0 < (low_hz if np.isinf(high_hz) else high_hz) < rate_hz / 2:
        raise ValueError("A cutoff must lie between 0 and half of the rate.")
    poles = -np.exp(1j * np.pi * np.arange(1 - order, order, 2) / (2 * order))
    low, high = (np.tan(np.pi * min(cutoff_hz / rate_hz, 0.5)) for cutoff_hz in (low_hz, high_hz))
    if not low_hz:
        poles, zeros, passed = poles * high, -np.ones(order), 1 + 0j
    elif np.isinf(high_hz):
        poles, zeros, passed = low / poles, np.ones(order), -1 + 0j
    else:
        half, middle = poles * (high - low) / 2, np.sqrt(low * high)
        poles = np.r_[half + np.sqrt(half**2 - middle**2), half - np.sqrt(half**2 - middle**2)]
        zeros, passed = np.tile([1.0, -1.0], order), (1 + 1j * middle) / (1 - 1j * middle)
    poles = (1 + poles) / (1 - poles)  # The bilinear transform
    real = poles[np.abs(poles.imag) < 1e-12]
    pairs = [[pole, pole.conj()] for pole in poles[poles.imag >= 1e-12]] + [real] * bool(len(real))
    sections = np.zeros((len(pairs), 6))
    for number, pair in enumerate(pairs):
        above, below = np.poly(zeros[2 * number :][: len(pair)]), np.poly(pair).real
        gain = abs(np.polyval(below, passed) / np.polyval(above, passed))
        sections[number, : len(above)], sections[number, 3 : 3 + len(below)] = gain * above, below
    return sections


def both_ways(sections: Floats, values: Floats, padding: int) -> Floats:
    """The ends are extended by their mirror image about the last value, and the filter starts settled."""
    values = values.astype(float)
    padded = np.concatenate(
        [2 * values[0] - values[padding:0:-1], values, 2 * values[-1] - values[-2 : -padding - 2 : -1]]
    )
    _run_both_ways(sections, padded, float(np.prod(sections[:, :3].sum(axis=1) / sections[:, 3:].sum(axis=1))))
    return padded[padding : len(padded) - padding]


@numba.njit(cache=True)
def _run_both_ways(sections: Floats, values: Floats, steady: float) -> None:
    """In place. `steady` is what the filter makes of a constant 1."""
    for start, stop, step in ((0, len(values), 1), (len(values) - 1, -1, -1)):
        first, state = values[start], np.zeros((len(sections), 2))
        for now in range(start, stop, step):
            value = values[now] - first
            for row in range(len(sections)):
                result = sections[row, 0] * value + state[row, 0]
                state[row, 0] = sections[row, 1] * value - sections[row, 4] * result + state[row, 1]
                state[row, 1] = sections[row, 2] * value - sections[row, 5] * result
                value = result
            values[now] = value + steady * first

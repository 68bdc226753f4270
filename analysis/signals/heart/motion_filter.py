"""Take the wrist's motion out of the pulse wave (Sevil et al. 2021, appendix B)."""

import numba
import numpy as np
import pywt

from analysis.arrays import Floats

TAPS = 6
# The paper's 0.999 at 64 Hz: the same 16 s of memory at a quarter of the rate.
FORGETTING = 0.996
FIRST_COVARIANCE = 1000.0
STRONGEST_G = 8
WAVELET_LEVELS = 4
_TERMS = TAPS + TAPS * (TAPS + 1) // 2
# The row length: `_TERMS` padded with zeros to a multiple of the SIMD width.
_ROW = 32


def cancel_motion(pulse: Floats, axes: list[Floats], moving: Floats) -> Floats:
    """Nonlinear recursive least squares against each axis in turn, where `moving` is above 0.

    Adaptation pauses while the wrist is still: there is nothing to learn, and the covariance would grow without bound.
    """
    for axis in axes:
        pulse = _cancel(pulse, axis.clip(-STRONGEST_G, STRONGEST_G), moving)
    return pulse


def wavelet_filter(pulse: Floats) -> Floats:
    """For a wave at 64 Hz: keep what sym4 puts below 4 Hz."""
    if pywt.dwt_max_level(len(pulse), "sym4") < WAVELET_LEVELS:
        return pulse
    slow, slowest_detail, *fast = pywt.wavedec(pulse, "sym4", level=WAVELET_LEVELS)
    return np.asarray(pywt.waverec([slow, slowest_detail, *map(np.zeros_like, fast)], "sym4")[: len(pulse)])


@numba.njit(cache=True, fastmath=True)
def _cancel(pulse: Floats, axis: Floats, moving: Floats) -> Floats:
    """RLS against one axis. Each covariance update is deferred to the next step, so a step reads the matrix once."""
    weights, terms, gain, last_gain = np.zeros(_ROW), np.zeros(_ROW), np.zeros(_ROW), np.zeros(_ROW)
    covariance = np.zeros(_TERMS * _ROW)
    covariance[:: _ROW + 1] = FIRST_COVARIANCE
    rest, growth = pulse.copy(), 1.0
    for now in range(TAPS, len(pulse)):
        if moving[now] <= 0:
            continue
        term = TAPS
        for lag in range(TAPS):  # The second-order Volterra expansion
            terms[lag] = axis[now - lag]
            for other in range(lag + 1):
                terms[term] = axis[now - lag] * axis[now - other]
                term += 1
        for column in range(_ROW):
            last_gain[column], gain[column] = gain[column], 0.0
        for row in range(_TERMS):
            own_gain, own_term = last_gain[row], terms[row]
            for column in range(_ROW):
                changed = (covariance[row * _ROW + column] - own_gain * last_gain[column]) * growth
                covariance[row * _ROW + column] = changed
                gain[column] += changed * own_term
        predicted = spread = trace = 0.0
        for row in range(_TERMS):
            spread += gain[row] * terms[row]
            predicted += weights[row] * terms[row]
            trace += covariance[row * _ROW + row]
        error = pulse[now] - predicted
        rest[now] -= moving[now] * predicted
        # Against covariance wind-up: a steady rhythm excites few directions, so stop forgetting at the initial trace.
        forgetting = FORGETTING if trace < _TERMS * FIRST_COVARIANCE else 1.0
        scale, growth = 1 / np.sqrt(forgetting + max(spread, 0.0)), 1 / forgetting
        for column in range(_ROW):
            gain[column] *= scale
            weights[column] += gain[column] * scale * error
    return rest

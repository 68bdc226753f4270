"""Zero-phase filters that accept gaps and input of any length."""

from functools import cache

import numpy as np
from scipy import signal

from analysis.arrays import Floats, bridged


def low_pass(values: Floats, rate_hz: float, cutoff_hz: float, order: int = 2) -> Floats:
    return _both_ways(_butterworth(order, cutoff_hz, "lowpass", rate_hz), values)


def high_pass(values: Floats, rate_hz: float, cutoff_hz: float, order: int = 2) -> Floats:
    return _both_ways(_butterworth(order, cutoff_hz, "highpass", rate_hz), values)


def band_pass(values: Floats, rate_hz: float, low_hz: float, high_hz: float, order: int = 2) -> Floats:
    return _both_ways(_butterworth(order, (low_hz, high_hz), "bandpass", rate_hz), values)


def notch(values: Floats, rate_hz: float, at_hz: float) -> Floats:
    return _both_ways(signal.tf2sos(*signal.iirnotch(at_hz, 25, rate_hz)), values)


def savitzky_golay(values: Floats, order: int, frame: int) -> Floats:
    """Along the first axis. Gaps stay gaps."""
    smooth = signal.savgol_filter(np.apply_along_axis(bridged, 0, values), frame, order, axis=0, mode="nearest")
    return np.where(np.isnan(values), np.nan, smooth)


@cache
def _butterworth(order: int, cutoffs_hz: float | tuple[float, float], kind: str, rate_hz: float) -> Floats:
    return np.asarray(signal.butter(order, cutoffs_hz, kind, fs=rate_hz, output="sos"))


def _both_ways(sections: Floats, values: Floats) -> Floats:
    padding = min(len(values) - 1, 128)
    return np.asarray(signal.sosfiltfilt(sections, bridged(values), padlen=padding))

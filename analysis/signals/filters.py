"""Zero-phase filters that accept gaps and input of any length."""

import numpy as np
from scipy import signal

from analysis.arrays import Floats, bridged


def low_pass(values: Floats, rate_hz: float, cutoff_hz: float, order: int = 2) -> Floats:
    return _both_ways(signal.butter(order, cutoff_hz, "lowpass", fs=rate_hz, output="sos"), values)


def band_pass(values: Floats, rate_hz: float, low_hz: float, high_hz: float, order: int = 2) -> Floats:
    sections = signal.butter(order, (low_hz, high_hz), "bandpass", fs=rate_hz, output="sos")
    return _both_ways(sections, values)


def _both_ways(sections: Floats, values: Floats) -> Floats:
    padding = min(len(values) - 1, 128)
    return np.asarray(signal.sosfiltfilt(sections, bridged(values), padlen=padding))

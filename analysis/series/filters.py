"""Zero-phase filters that accept gaps and input of any length."""

from functools import cache

import numpy as np
import scipy  # It loads `scipy.signal` at the first use, so commands that filter nothing start sooner.
from scipy.ndimage import percentile_filter

from analysis.arrays import Floats, bridged


def low_pass(values: Floats, rate_hz: float, cutoff_hz: float, order: int = 2) -> Floats:
    return _both_ways(_butterworth(order, cutoff_hz, "lowpass", rate_hz), values)


def high_pass(values: Floats, rate_hz: float, cutoff_hz: float, order: int = 2) -> Floats:
    return _both_ways(_butterworth(order, cutoff_hz, "highpass", rate_hz), values)


def band_pass(values: Floats, rate_hz: float, low_hz: float, high_hz: float, order: int = 2) -> Floats:
    return _both_ways(_butterworth(order, (low_hz, high_hz), "bandpass", rate_hz), values)


def notch(values: Floats, rate_hz: float, at_hz: float) -> Floats:
    return _both_ways(scipy.signal.tf2sos(*scipy.signal.iirnotch(at_hz, 25, rate_hz)), values)


def savitzky_golay(values: Floats, order: int, frame: int) -> Floats:
    """Along the first axis. Gaps stay gaps."""
    smooth = scipy.signal.savgol_filter(np.apply_along_axis(bridged, 0, values), frame, order, axis=0, mode="nearest")
    return np.where(np.isnan(values), np.nan, smooth)


def running_percentile(values: Floats, rank: float, size: int) -> Floats:
    """A percentile of the `size` values around each index, mirrored at the ends."""
    if not len(values):
        return values
    # SciPy's own mirroring reads past an array that is far shorter than the window.
    margin = size // 2
    mirrored = np.pad(values, margin, "symmetric")
    return np.asarray(percentile_filter(mirrored, rank, size, mode="nearest")[margin : margin + len(values)])


@cache
def _butterworth(order: int, cutoffs_hz: float | tuple[float, float], kind: str, rate_hz: float) -> Floats:
    return scipy.signal.butter(order, cutoffs_hz, kind, fs=rate_hz, output="sos")


def _both_ways(sections: Floats, values: Floats) -> Floats:
    whole = np.asarray(bridged(values), float)
    return np.ascontiguousarray(scipy.signal.sosfiltfilt(sections, whole, padlen=min(len(values) - 1, 128)))

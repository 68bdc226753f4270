"""Zero-phase filters that accept gaps and input of any length."""

import numpy as np
from scipy.ndimage import percentile_filter

from analysis.arrays import Floats, bridged
from analysis.series.butterworth import both_ways, butterworth


def low_pass(values: Floats, rate_hz: float, cutoff_hz: float, order: int = 2) -> Floats:
    return _both_ways(butterworth(order, 0, cutoff_hz, rate_hz), values)


def high_pass(values: Floats, rate_hz: float, cutoff_hz: float, order: int = 2) -> Floats:
    return _both_ways(butterworth(order, cutoff_hz, np.inf, rate_hz), values)


def band_pass(values: Floats, rate_hz: float, low_hz: float, high_hz: float, order: int = 2) -> Floats:
    return _both_ways(butterworth(order, low_hz, high_hz, rate_hz), values)


def notch(values: Floats, rate_hz: float, at_hz: float) -> Floats:
    from scipy import signal  # Slow to import, and the default steps do without it.

    return _both_ways(signal.tf2sos(*signal.iirnotch(at_hz, 25, rate_hz)), values)


def savitzky_golay(values: Floats, order: int, frame: int) -> Floats:
    """Along the first axis. Gaps stay gaps."""
    from scipy import signal

    smooth = signal.savgol_filter(np.apply_along_axis(bridged, 0, values), frame, order, axis=0, mode="nearest")
    return np.where(np.isnan(values), np.nan, smooth)


def running_percentile(values: Floats, rank: float, size: int) -> Floats:
    """Of the `size` values around each, mirrored at the ends."""
    if not len(values):
        return values
    # SciPy's own mirroring reads past an array that is far shorter than the window.
    margin = size // 2
    mirrored = np.pad(values, margin, "symmetric")
    return np.asarray(percentile_filter(mirrored, rank, size, mode="nearest")[margin : margin + len(values)])


def _both_ways(sections: Floats, values: Floats) -> Floats:
    return both_ways(sections, bridged(values), padding=min(len(values) - 1, 128))

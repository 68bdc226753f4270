"""Features of each window and of the minute around it, scaled within the recording."""

import numpy as np

from analysis.arrays import Bools, Floats, mean_around, shifted
from analysis.signals.align import EDA_HZ
from analysis.signals.cleaning import CleanSignals
from analysis.signals.eda import relative
from analysis.signals.filters import low_pass
from analysis.trips import WINDOW_S

Features = dict[str, Floats]
SPANS_S = (10, 60)


def window_features(signals: CleanSignals) -> Features:
    """Each name starts with its signal. A feature is NaN where that signal is missing."""
    level = relative(signals.eda.values)
    phasic = level - low_pass(level, EDA_HZ, 0.05)
    rise = np.maximum(shifted(level, 1) - level, 0)

    def per_second(values: Floats) -> Floats:
        return np.where(signals.usable, values.reshape(-1, EDA_HZ).mean(axis=1), np.nan)

    features = {"eda_level": _around(per_second(level), WINDOW_S)}
    for span in SPANS_S:
        features |= {
            f"eda_rise_{span}": np.log(_around(per_second(rise), span) + 1e-4),
            f"eda_spread_{span}": np.log(_around(per_second(phasic**2), span) + 1e-7),
            f"eda_slope_{span}": _around(per_second(shifted(level, 1) - level), span),
            f"heart_rate_{span}": _around(signals.heart_rate, span),
            f"temperature_slope_{span}": _around(shifted(signals.temperature, 1) - signals.temperature, span),
        }
    return {name: _scaled(values, signals.usable) for name, values in features.items()}


def _around(values: Floats, span_s: int) -> Floats:
    """The mean over a span that has the same middle as the window."""
    margin = (span_s - WINDOW_S) // 2
    return mean_around(values, margin, WINDOW_S - 1 + margin)


def _scaled(values: Floats, usable: Bools) -> Floats:
    sample = values[usable & np.isfinite(values)]
    if not len(sample):
        return np.full_like(values, np.nan)
    low, middle, high = np.percentile(sample, [16, 50, 84])
    return np.asarray(np.clip((values - middle) / max((high - low) / 2, 1e-6), -3, 3))

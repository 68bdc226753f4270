"""Statistics over a span that has the same middle as the window, for a series at any rate."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from analysis.arrays import Bools, Floats, bridged, mean_around, shifted
from analysis.regression import Features
from analysis.trips import WINDOW_S


@dataclass(frozen=True)
class Span:
    """`windows` is the length of the recording. NaNs are left out of every statistic."""

    windows: int
    span_s: int

    def mean(self, values: Floats) -> Floats:
        rate_hz, margin = len(values) // self.windows, (self.span_s - WINDOW_S) // 2
        return mean_around(values, margin * rate_hz, (WINDOW_S + margin) * rate_hz - 1)[::rate_hz]

    def spread(self, values: Floats) -> Floats:
        return np.sqrt(np.maximum(self.mean(values**2) - self.mean(values) ** 2, 0))

    def highest(self, values: Floats) -> Floats:
        rate_hz = len(values) // self.windows
        top = maximum_filter1d(np.where(np.isnan(values), -np.inf, values), self.span_s * rate_hz, mode="nearest")
        return shifted(np.where(np.isinf(top), np.nan, top), WINDOW_S * rate_hz // 2)[::rate_hz]

    def median(self, values: Floats) -> Floats:
        rate_hz = len(values) // self.windows
        middle = median_filter(bridged(values), self.span_s * rate_hz, mode="nearest")
        return np.where(np.isnan(self.mean(values)), np.nan, shifted(middle, WINDOW_S * rate_hz // 2)[::rate_hz])

    def slope(self, values: Floats) -> Floats:
        return self.mean(np.diff(values, append=np.nan)) * (len(values) // self.windows)

    def summary(self, name: str, values: Floats) -> Features:
        highest, lowest = self.highest(values), -self.highest(-values)
        figures = {"mean": self.mean(values), "sd": self.spread(values), "max": highest, "min": lowest}
        return {f"{name}_{figure}": series for figure, series in figures.items()}

    def shape(self, name: str, values: Floats) -> Features:
        centred = values - np.median(bridged(values))
        first, second, third, fourth = (self.mean(centred**power) for power in (1, 2, 3, 4))
        variance = np.where(second - first**2 > 1e-6 * second + 1e-10, second - first**2, np.nan)
        return {
            f"{name}_skewness": np.clip((third - 3 * first * second + 2 * first**3) / variance**1.5, -20, 20),
            f"{name}_kurtosis": np.clip(
                (fourth - 4 * first * third + 6 * first**2 * second - 3 * first**4) / variance**2, 0, 400
            ),
        }


def personal(values: Floats, among: Bools, least_spread: float = 1e-6) -> Floats:
    """Robust z-scores against the windows in `among`, which removes differences between people."""
    sample = values[among & np.isfinite(values)]
    if not len(sample):
        return np.full_like(values, np.nan)
    low, middle, high = np.percentile(sample, [16, 50, 84])
    return np.asarray(np.clip((values - middle) / max((high - low) / 2, least_spread), -3, 3))

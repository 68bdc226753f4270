"""For programs that import these from here. They live in `analysis.series.filters`."""

from analysis.series.filters import band_pass, high_pass, low_pass, notch, running_percentile, savitzky_golay

__all__ = ["band_pass", "high_pass", "low_pass", "notch", "running_percentile", "savitzky_golay"]

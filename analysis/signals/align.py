"""For programs that import these from here. They live in `analysis.series.align`."""

from analysis.series.align import ACCELERATION_HZ, BVP_HZ, EDA_HZ, RHYTHM_HZ, Streams, align, paste

__all__ = ["ACCELERATION_HZ", "BVP_HZ", "EDA_HZ", "RHYTHM_HZ", "Streams", "align", "paste"]

"""Say for each window whether its EDA can be scored, and if not, why."""

import numpy as np

from analysis.arrays import Bools, Floats, Ints, any_around, long_stretches, sum_around
from analysis.signals.align import EDA_HZ, Streams
from analysis.trips import WINDOW_S, Quality

LOWEST_SKIN_US = 0.03
HIGHEST_SKIN_US = 100.0
SETTLING_S = 60
TAKEN_OFF_S = 60
FLAT_S = 30


def window_quality(streams: Streams, artifact: Bools) -> Ints:
    eda = streams.eda.reshape(-1, EDA_HZ)
    missing = np.asarray(np.isnan(eda).all(axis=1))
    level = np.fmax.reduce(eda, axis=1)
    off_wrist = (level < LOWEST_SKIN_US) | (level > HIGHEST_SKIN_US)
    gap = long_stretches(missing, 2)
    absent = long_stretches(missing | off_wrist, TAKEN_OFF_S)
    second = np.arange(streams.seconds)

    def touching(seconds: Bools) -> Bools:
        return any_around(seconds, 0, WINDOW_S - 1)

    reasons = {
        Quality.GAP: touching(gap) | (sum_around(missing, 0, WINDOW_S - 1) > WINDOW_S / 2),
        Quality.OFF_WRIST: touching(off_wrist),
        Quality.FLAT: touching(_flat(eda)),
        Quality.SETTLING: (second < SETTLING_S) | any_around(absent, SETTLING_S, 0),
        Quality.MOTION: touching(np.asarray(artifact.reshape(-1, EDA_HZ).any(axis=1))),
    }
    quality = np.select(list(reasons.values()), list(reasons), Quality.OK).astype(np.int8)
    quality[second > streams.seconds - WINDOW_S] = Quality.GAP
    return quality


def _flat(eda: Floats) -> Bools:
    """A working sensor flickers in its last digit even on calm skin; a stuck one repeats itself."""
    highest, lowest = np.fmax.reduce(eda, axis=1), np.fmin.reduce(eda, axis=1)
    unchanged = (highest - lowest < 1e-9) & (np.abs(np.diff(highest, prepend=highest[0])) < 1e-9)
    return long_stretches(unchanged, FLAT_S)

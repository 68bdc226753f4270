"""The `moments` detector: the published "moments of stress" rules (Kyriakou et al. 2019; Moser et al. 2023).

It is here to be compared with, and for studies that must match published ones. The rules are the later paper's, which
need no skin temperature and scale themselves to the recording.
"""

import numpy as np

from analysis.arrays import Floats, stretches
from analysis.series.alignment import EDA_HZ
from analysis.series.filters import band_pass
from analysis.signals.cleaning import CleanSignals
from analysis.stress.built_in.responses import EPISODE_S
from analysis.stress.interface import Detector

_BAND_HZ = (0.05, 1.0)
_LONGEST_RISE_S = 6
_SPREADS_ABOVE_MEAN = 0.4
_APART_S = 10


class Moments(Detector):
    """An episode starts where the rise does. Its probability grows with the lesser of its height and its slope."""

    name = "moments"

    def probability(self, signals: CleanSignals) -> Floats:
        phasic = band_pass(signals.eda.values, EDA_HZ, *_BAND_HZ, order=1).reshape(-1, EDA_HZ).mean(axis=1)
        rises = stretches(np.diff(phasic) > 0)
        troughs, peaks = rises[signals.usable[rises[:, 0]]].T
        probability, latest = np.zeros(len(signals)), -_APART_S
        if len(troughs) < 2:
            return probability
        heights, seconds = phasic[peaks] - phasic[troughs], peaks - troughs
        beyond = np.minimum(_in_spreads(heights), _in_spreads(heights / seconds)) - _SPREADS_ABOVE_MEAN
        for rise in np.flatnonzero((beyond > 0) & (seconds <= _LONGEST_RISE_S)):
            if troughs[rise] - latest >= _APART_S:
                latest = troughs[rise]
                probability[latest : latest + EPISODE_S] = 1 - 0.49 / (1 + beyond[rise])
        return probability


def _in_spreads(values: Floats) -> Floats:
    return np.asarray((values - values.mean()) / max(values.std(), 1e-9))

"""The `responses` detector: the onsets of skin responses that are large for this person."""

import numpy as np
import scipy

from analysis.arrays import Floats
from analysis.evidence.grading import evidence_of, learned_grading
from analysis.signals.cleaning import CleanSignals
from analysis.stress.interface import Detection, Detector

# A smaller response adds evidence, but is not counted as an episode.
SMALLEST_SHARE = 0.03
EPISODE_S = 5


class Responses(Detector):
    """Needs no labels. An episode starts when its cause did: a little before the skin responds."""

    name = "responses"
    is_local = True

    def probability(self, signals: CleanSignals) -> Floats:
        return self.detect(signals).probability

    def detect(self, signals: CleanSignals) -> Detection:
        grading = learned_grading()
        rise = grading.rise(signals.eda)
        sizes = grading.sizes_of(rise, signals.eda)
        counted = np.minimum(sizes, rise / SMALLEST_SHARE)
        counted, size = grading.at_cause(counted), np.zeros(len(signals))
        for first in scipy.signal.find_peaks(counted, height=0.05, distance=EPISODE_S + 1)[0]:
            size[first : first + EPISODE_S] = counted[first]
        return Detection(size**2 / (1 + size**2), evidence=evidence_of(grading.at_cause(sizes)))

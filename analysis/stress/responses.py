"""The `responses` detector: the onsets of skin responses that are large for this person."""

import numpy as np

from analysis.arrays import Floats
from analysis.evidence.grading import evidence_of, learned_grading
from analysis.series.summits import summits
from analysis.signals.cleaning import CleanSignals
from analysis.stress.detection import Detection, Detector

# A smaller response adds evidence, but is not counted as an episode.
SMALLEST_SHARE = 0.03
EPISODE_S = 5


def response_size(signals: CleanSignals) -> Floats:
    """For each EDA sample, the size of the rise that starts there. 1 is just large."""
    return _sizes(signals)[1]


class Responses(Detector):
    """Needs no labels. An episode starts when its cause did: a little before the skin responds."""

    name = "responses"

    def probability(self, signals: CleanSignals) -> Floats:
        return self.detect(signals).probability

    def detect(self, signals: CleanSignals) -> Detection:
        grading = learned_grading()
        sizes, counted = _sizes(signals)
        counted, size = grading.at_cause(counted), np.zeros(len(signals))
        for first in summits(counted, height=0.05, distance=EPISODE_S + 1):
            size[first : first + EPISODE_S] = counted[first]
        return Detection(size**2 / (1 + size**2), evidence=evidence_of(grading.at_cause(sizes)))


def _sizes(signals: CleanSignals) -> tuple[Floats, Floats]:
    """For each EDA sample: as evidence, and as far as it counts for an episode."""
    rise = learned_grading().rise(signals.eda)
    sizes = learned_grading().sizes_of(rise, signals.eda)
    return sizes, np.minimum(sizes, rise / SMALLEST_SHARE)

"""The `responses` detector: the onsets of skin responses that are large for this person."""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, percentile_filter
from scipy.signal import find_peaks

from analysis.arrays import Floats, shifted
from analysis.signals.align import EDA_HZ
from analysis.signals.cleaning import CleanSignals
from analysis.stress.detection import Detector

SMALLEST_SHARE = 0.045
SMALLEST_US = 0.004  # Three steps of the E4's sensor
TIMES_THE_USUAL = 1.2
USUAL_OVER_S = 300
LATENCY_S = 2
EPISODE_S = 5


def response_size(signals: CleanSignals) -> Floats:
    """For each EDA sample, the size of the rise that starts there. 1 is just large."""
    eda = np.maximum(signals.eda.values, 0) + 0.01
    level = np.log(eda)
    # Above all of the last 4 s and held from 2 to 3 s later: a spike or the end of a dip is neither.
    before = shifted(maximum_filter1d(level, 4 * EDA_HZ + 1), -2 * EDA_HZ)
    after = shifted(minimum_filter1d(level, EDA_HZ + 1), 10)
    trend = np.maximum(shifted(level, -2) - shifted(level, -22), 0) / 2
    change = np.abs(shifted(level, 10) - level)[::EDA_HZ]
    usual = percentile_filter(change, 80, USUAL_OVER_S + 1, mode="reflect").repeat(EDA_HZ)
    large = np.maximum(np.maximum(SMALLEST_SHARE, SMALLEST_US / eda), TIMES_THE_USUAL * usual)
    return np.asarray((after - before - trend) / large)


class Responses(Detector):
    """Needs no labels. An episode starts when its cause did: a little before the skin responds."""

    name = "responses"

    def probability(self, signals: CleanSignals) -> Floats:
        size = response_size(signals)
        onsets = find_peaks(size, height=0.05, distance=(EPISODE_S + 1) * EDA_HZ)[0]
        window_size = np.zeros(len(signals))
        for onset in onsets:
            first = round(onset / EDA_HZ + 0.5) - LATENCY_S
            window_size[max(first, 0) : max(first + EPISODE_S, 0)] = size[onset]
        return window_size**2 / (1 + window_size**2)

"""Remove skin responses to a deep breath or a cough, which are not stress (G. Lee 2022, section 2.2.1)."""

from dataclasses import replace

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from analysis.arrays import Bools, Floats, Ints, any_around
from analysis.regression import Features
from analysis.series.alignment import EDA_HZ
from analysis.signals.classifiers import classifier
from analysis.signals.skin.eda import CleanEda

BREATHS = 5
LATENCY_S = (1, 5)
CLUSTER_S_PER_US = 10
# The classifier was fitted as if half of all breaths were irregular. Far fewer are.
IRREGULAR_ABOVE = 0.6


def breath_features(wave: Floats) -> tuple[Ints, Features]:
    """For each run of five breaths: the index of its last peak, and the eleven features of Lee's Table 2.1.

    Features are standardised by the wearer's own median and spread, which adapts the classifier without labels.
    """
    peaks = scipy.signal.find_peaks(wave)[0]
    if len(peaks) < 4 * BREATHS:
        return np.empty(0, int), {}
    troughs = scipy.signal.find_peaks(-wave)[0]
    troughs = troughs[(np.searchsorted(troughs, peaks) - 1).clip(0)]
    first, last = troughs[: 1 - BREATHS], peaks[BREATHS - 1 :]
    features = {}
    summed = {"area_above": wave.clip(0), "area_below": (-wave).clip(0), "length": np.abs(np.gradient(wave))}
    for name, values in summed.items():
        total = np.cumsum(values)
        features[name] = total[last] - total[first]
    for name, samples in (("peak", peaks), ("trough", troughs)):
        five = sliding_window_view(samples, BREATHS)
        for kind, values in (("height", np.abs(wave[five])), ("interval", np.diff(five) + 0.0)):
            features |= {f"{name}_{kind}_mean": values.mean(axis=1), f"{name}_{kind}_spread": values.std(axis=1)}
    return last, {name: _personal(values) for name, values in features.items()}


def irregular_breaths(wave: Floats) -> Bools:
    """For each sample of the breath wave, whether an irregular breath peaks there."""
    peaks, features = breath_features(wave)
    irregular = np.zeros(len(wave), bool)
    if len(peaks):
        irregular[peaks] = classifier("irregular_breaths").probability(features) > IRREGULAR_ABOVE
    return irregular


def without_breath_responses(eda: CleanEda, irregular: Bools) -> CleanEda:
    """Subtract each cluster of responses whose first one follows an irregular breath."""
    responses = eda.responses
    if not len(responses):
        return eda
    follows = (
        (np.diff(responses.amplitude_us) < 0)
        & (np.diff(eda.values[responses.onset]) > 0)
        & (np.diff(responses.onset) / EDA_HZ <= CLUSTER_S_PER_US * responses.amplitude_us[:-1])
    )
    leads = np.r_[True, ~follows]
    after_breath = any_around(irregular, LATENCY_S[1] * EDA_HZ, -LATENCY_S[0] * EDA_HZ)
    removed = responses[after_breath[responses.onset[leads]][np.cumsum(leads) - 1]]
    return replace(eda, values=eda.values - removed.summed(len(eda.values)))


def _personal(values: Floats) -> Floats:
    logs = np.log(values + 0.05 * np.median(values) + 1e-12)
    low, middle, high = np.percentile(logs, [16, 50, 84])
    return np.asarray(np.clip((logs - middle) / max((high - low) / 2, 1e-6), -4, 4))

"""Skin responses of a known size and time, added to real recordings."""

from dataclasses import replace

import numpy as np

from analysis.signals.decomposition import skin_response


def with_responses(recording, onsets_s, rng, share=0.1):
    """Each is about `share` of the level, with a shape of its own."""
    eda = recording.eda
    time, values = np.arange(len(eda.values)) / eda.rate_hz, eda.values.copy()
    for onset in onsets_s:
        part = slice(*np.searchsorted(time, [onset, onset + 60]))
        shape = skin_response(time[part] - onset, rng.uniform(0.6, 1.5), rng.uniform(2.5, 7))
        values[part] += share * rng.uniform(0.8, 1.2) * eda.values[part] * shape
    return replace(recording, eda=replace(eda, values=values))


def found_and_chance(detector, signals, onsets_s):
    """For each planted response, whether an episode starts with it; and the other onsets, and usable seconds."""
    stress = signals.usable & (detector.probability(signals) > 0.5)
    starts = np.flatnonzero(stress[1:] & ~stress[:-1] & signals.usable[:-1]) + 1
    near = np.abs(starts[:, None] - (np.asarray(onsets_s) - 2)) <= 4
    return near.any(axis=0), (~near.any(axis=1)).sum(), signals.usable.sum()

"""Skin responses of a known size and time, added to real recordings."""

from dataclasses import replace

import numpy as np

from analysis.signals.skin.decomposition import skin_response
from analysis.simulation.body import real_sizes


def with_responses(recording, onsets_s, rng, share=None):
    """Each has a shape of its own, and a size drawn from the real ones or else about `share` of the level."""
    eda = recording.eda
    time, values = np.arange(len(eda.values)) / eda.rate_hz, eda.values.copy()
    for onset in onsets_s:
        part = slice(*np.searchsorted(time, [onset, onset + 60]))
        shape = skin_response(time[part] - onset, rng.uniform(0.6, 1.5), rng.uniform(2.5, 7))
        size = real_sizes(rng, 1)[0] if share is None else share * rng.uniform(0.8, 1.2)
        values[part] += size * eda.values[part] * shape
    return replace(recording, eda=replace(eda, values=values))


def found_and_chance(detector, signals, onsets_s):
    """For each planted response, whether an episode starts with it; and the other onsets, and usable seconds."""
    stress = signals.usable & (detector.probability(signals) > 0.5)
    starts = np.flatnonzero(stress[1:] & ~stress[:-1] & signals.usable[:-1]) + 1
    near = np.abs(starts[:, None] - (np.asarray(onsets_s) - 2)) <= 4
    return near.any(axis=0), (~near.any(axis=1)).sum(), signals.usable.sum()


# The share of a dip that is left, by the share of its way back that has passed.
WAYS_BACK = {
    "straight": lambda passed: np.maximum(1 - passed, 0),
    "easing": lambda passed: np.exp(-3 * passed),
    "lingering": lambda passed: np.exp(-passed),
}


def with_dip(recording, at_s, depth, back_s, way_back="straight", rng=None):
    """The electrodes lift within a second and stay off for up to two, or at once and not at all without `rng`."""
    eda, (fall_s, hold_s) = recording.eda, rng.uniform([0.01, 0], [1, 2]) if rng else (0.01, 0)
    since = np.arange(len(eda.values)) / eda.rate_hz - at_s
    left = np.clip(since / fall_s, 0, 1) * WAYS_BACK[way_back](np.maximum(since - fall_s - hold_s, 0) / back_s)
    return replace(recording, eda=replace(eda, values=eda.values * (1 - depth * left)))

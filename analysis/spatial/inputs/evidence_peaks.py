"""The peaks of graded evidence, which the episode scan weighs in place of counting episodes."""

import numpy as np

from analysis.arrays import Bools, Floats, shifted

# One response raises the evidence of the windows beside its own, too.
_SAME_RESPONSE_S = 3
# Weaker peaks are most of the work, and add next to nothing.
_WEAKEST_SHARE = 0.04
_STRONGEST_PERCENTILE = 99.5


def peak_strengths(evidence: Floats, time: Floats, follows: Bools) -> Floats:
    """Each window's strength: positive at a peak of evidence, and 0 elsewhere.

    Strengths are scaled so that their sum has the variance of a Poisson count, whatever the scale of the evidence.
    `follows` masks the windows that directly follow another of their trip. Only those can be peaks: after a gap, the
    true peak may have been missed.
    """
    peak, stretch = follows & (evidence > 0), np.cumsum(~follows)
    for step in range(1, _SAME_RESPONSE_S + 1):
        near = (stretch[step:] == stretch[:-step]) & (time[step:] - time[:-step] <= _SAME_RESPONSE_S)
        peak[step:] &= ~near | (evidence[step:] > evidence[:-step])
        peak[:-step] &= ~near | (evidence[:-step] >= evidence[step:])
    peak &= evidence > shifted(evidence, -1)
    strengths = np.zeros(len(evidence), np.float32)
    if peak.any():
        heights = np.minimum(evidence[peak] / np.percentile(evidence[peak], _STRONGEST_PERCENTILE, method="lower"), 1)
        heights[heights < _WEAKEST_SHARE] = 0
        strengths[peak] = heights * heights.sum() / np.sum(heights**2)
    return strengths

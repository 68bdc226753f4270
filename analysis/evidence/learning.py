"""Learn the shape and the latency of a response from real stimuli."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.arrays import Floats
from analysis.errors import Refusal
from analysis.evidence.grading import Grading
from analysis.evidence.separation import Excess, StimulatedWearing, excess_of
from analysis.series.alignment import EDA_HZ

_PEAKS_WITHIN_S = 8
_FOLLOWED_FOR_S = 15
# The shares of its height at which a response counts as started, and as risen.
_STARTED, _UP = 0.1, 0.75
_LARGE_PERCENTILE = 98


def reactions(wearings: Sequence[StimulatedWearing]) -> tuple[Floats, Floats]:
    """For each stimulus: the largest relative rise that follows, and a row with the level's time course."""
    heights, courses = [], []
    for wearing in wearings:
        for first in (wearing.stimuli * EDA_HZ).round().astype(int):
            level = np.take(wearing.signals.eda.values, first + np.arange(_FOLLOWED_FOR_S * EDA_HZ), mode="clip")
            troughs = np.maximum(np.minimum.accumulate(level[: _PEAKS_WITHIN_S * EDA_HZ]), 0.01)
            peak = np.argmax(level[: len(troughs)] / troughs)
            heights.append(max(level[peak] / troughs[peak] - 1, 0))
            courses.append(level / troughs[peak] - 1)
    return np.array(heights), np.array(courses)


def learn_grading(wearings: Sequence[StimulatedWearing]) -> Grading:
    """Fit a grading to the larger half of the reactions. The smaller half is mostly noise."""
    heights, courses = reactions(wearings)
    larger = heights > np.median(heights)
    if not larger.any():
        raise Refusal("No response follows any of these stimuli, so there is nothing to learn from.")
    timings = [_timing(course) for course in courses[larger] / heights[larger, None]]
    starts, rises, holds = np.transpose(timings)
    # The latency is the lower quartile: a sound lasts seconds, and late responses are to a later part of it.
    samples = np.round([np.percentile(starts, 25), np.median(rises), np.median(holds)])
    latency_s, rise_s, held_s = (samples / EDA_HZ).tolist()
    grading = Grading(latency_s, rise_s, held_s, large=1)
    usual = [grading.at_cause(grading.sizes(each.signals.eda))[each.signals.usable] for each in wearings]
    return replace(grading, large=round(float(np.percentile(np.concatenate(usual), _LARGE_PERCENTILE)), 3))


def held_out_excesses(wearings: Sequence[StimulatedWearing]) -> list[Excess]:
    """Each wearing's `Excess`, under a grading that was learned without its participant."""
    people = {wearing.participant for wearing in wearings}
    if len(people) < 2:
        raise Refusal("Keeping people apart needs the stimuli of two or more.")
    gradings = {code: learn_grading([each for each in wearings if each.participant != code]) for code in people}
    return [excess_of(each, gradings[each.participant].evidence(each.signals.eda)) for each in wearings]


def _timing(course: Floats) -> tuple[int, int, int]:
    """The latency, rise time and hold time of a response of height 1, in samples."""
    peak = np.argmin(np.abs(course[: _PEAKS_WITHIN_S * EDA_HZ] - 1))
    start = np.flatnonzero(course[:peak] <= _STARTED)[-1]
    up = start + np.argmax(course[start:] >= _UP)
    return int(start), int(up - start), int(np.argmax(np.r_[course[up:], 0] < _UP))

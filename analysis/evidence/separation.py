"""Separation: the effect size of one real stimulus, in standard deviations of the same measure at other times."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from analysis.arrays import Bools, Floats
from analysis.signals.cleaning import CleanSignals

_AROUND_S = 300
# The seconds before and after an event in which the skin may be responding to it.
_ANSWERING_S = (5, 9)


@dataclass(frozen=True)
class StimulatedWearing:
    """Times are seconds of the wearing. `stimuli` are those of the `events` that count."""

    participant: str
    signals: CleanSignals
    events: Floats
    stimuli: Floats

    @property
    def undisturbed(self) -> Bools:
        """The seconds in the minutes around the stimuli that belong to no event."""
        second = np.arange(len(self.signals))
        since = second[:, None] - self.events
        answering = ((since >= -_ANSWERING_S[0]) & (since <= _ANSWERING_S[1])).any(axis=1)
        around = (second >= self.stimuli.min() - _AROUND_S) & (second <= self.stimuli.max() + _AROUND_S)
        return np.asarray(around & ~answering)


@dataclass(frozen=True)
class Excess:
    """One wearing's values above their usual mean: at each stimulus, and in each undisturbed second."""

    stimuli: Floats
    others: Floats


def excess_of(wearing: StimulatedWearing, values: Floats | Bools) -> Excess:
    """Each second takes the highest window from 1 s before it to 4 s after. An unusable stimulus counts as 0."""
    usable = np.where(wearing.signals.usable, values, -np.inf)
    highest = maximum_filter1d(usable, 6, origin=-2, mode="constant", cval=-np.inf)
    others = highest[wearing.undisturbed & np.isfinite(highest)]
    if not len(others):
        return Excess(np.zeros(len(wearing.stimuli)), others)
    at_stimuli = highest[wearing.stimuli.round().astype(int).clip(0, len(highest) - 1)] - others.mean()
    return Excess(np.where(np.isfinite(at_stimuli), at_stimuli, 0), others - others.mean())


def separation(excesses: Iterable[Excess]) -> float:
    stimuli, others = map(np.concatenate, zip(*((each.stimuli, each.others) for each in excesses), strict=True))
    return float(stimuli.mean() / others.std()) if others.any() else 0.0

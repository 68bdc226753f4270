"""Labels, and the windows that they cover."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Bools, Floats
from analysis.signals.cleaning import CleanSignals
from analysis.trips import WINDOW_S

CALM = "calm"
LEFT_OUT = "exclude"


@dataclass(frozen=True)
class Label:
    """`kind` is `calm`, `stress`, the name of a kind of stress, or `exclude` for an accident."""

    participant: str
    start: float
    end: float
    kind: str
    context: str = ""
    activity: str = ""
    score: float | None = None

    @property
    def is_stress(self) -> bool:
        return self.kind not in (CALM, LEFT_OUT)

    def covers(self, signals: CleanSignals) -> Bools:
        """The windows that lie wholly within the span."""
        return self.holds(signals.start + np.arange(len(signals), dtype=float))

    def holds(self, starts: Floats, length_s: float = WINDOW_S) -> Bools:
        return (starts >= self.start) & (starts + length_s <= self.end)


def window_labels(signals: CleanSignals, labels: Iterable[Label]) -> Floats:
    """1 for stress, 0 for calm; NaN for a window with no label, with both, or that is to be left out."""
    calm, stress, left_out = np.zeros((3, len(signals)), bool)
    for label in labels:
        marked = {CALM: calm, LEFT_OUT: left_out}.get(label.kind, stress)
        marked |= label.covers(signals)
    return np.where((calm != stress) & ~left_out, stress, np.nan)


@dataclass(frozen=True)
class LabelledWearing:
    """One wearing of the band. It may have no labels."""

    participant: str
    signals: CleanSignals
    labels: list[Label]


def labels_within(participant: str, signals: CleanSignals, labels: Iterable[Label]) -> list[Label]:
    end = signals.start + len(signals)
    return [
        label
        for label in labels
        if label.participant == participant and label.start < end and label.end > signals.start
    ]

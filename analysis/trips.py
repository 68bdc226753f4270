"""A scored trip: one value per second, for the 10 s window that starts then."""

from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from analysis.arrays import Bools, Floats, Ints, stretches

WINDOW_S = 10


# The numbers of both enumerations are stored in the database: add members, never renumber.
class Quality(IntEnum):
    OK = 0
    GAP = 1
    OFF_WRIST = 2
    FLAT = 3
    SETTLING = 4
    MOTION = 5
    NO_FIX = 6  # Of the position alone: a window without one is still scored.


class Activity(IntEnum):
    UNKNOWN = 0
    STILL = 1
    WALKING = 2
    RUNNING = 3
    CYCLING = 4
    VEHICLE = 5


@dataclass(frozen=True)
class ScoredTrip:
    """Position is NaN without a fix, probability where EDA is unusable, the rates without a pulse."""

    participant: str
    code: str
    start: int
    lat: Floats
    lon: Floats
    probability: Floats
    quality: Ints
    activity: Ints
    heart_rate: Floats
    breathing_rate: Floats
    # Empty unless the detector tells kinds of stress, or its level.
    kinds: tuple[str, ...] = ()
    kind: Ints = field(default_factory=lambda: np.empty(0, np.int16))
    level: Floats = field(default_factory=lambda: np.empty(0))

    def __len__(self) -> int:
        return len(self.probability)

    @property
    def usable(self) -> Bools:
        return np.isfinite(self.probability)

    @property
    def located(self) -> Bools:
        return np.isfinite(self.lat)

    @property
    def stress(self) -> Bools:
        return self.probability > 0.5

    @property
    def episodes(self) -> Ints:
        """One row `(first, stop)` of window numbers for each unbroken stretch of stress."""
        return stretches(self.stress)

    def only(self, kind: str) -> "ScoredTrip":
        """With every other kind of stress counted as calm."""
        other = self.kind != self.kinds.index(kind)
        return replace(self, probability=np.where(self.usable & other, 0, self.probability))

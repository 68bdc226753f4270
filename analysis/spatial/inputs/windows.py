"""The scored windows of a whole study, as columns."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from analysis.arrays import Bools, Floats, Ints, rows_at
from analysis.trips import ScoredTrip

UNUSABLE = -1


@dataclass(frozen=True)
class Windows:
    """`participant` and `trip` are numbers from 0; `stress` is 1, 0 or `UNUSABLE`. Unknown `evidence` is NaN."""

    participant: Ints
    trip: Ints
    time: Floats
    lat: Floats
    lon: Floats
    stress: Ints
    activity: Ints
    evidence: Floats = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        if len(self.evidence) != len(self):
            object.__setattr__(self, "evidence", np.full(len(self), np.nan, np.float32))

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, which: Bools | Ints) -> "Windows":
        return replace(self, **rows_at(self, which))

    @classmethod
    def of_trips(cls, trips: Iterable[ScoredTrip]) -> "Windows":
        """Without the stays, which are in no run."""
        numbers: dict[str, int] = {}
        rows = [
            (
                np.full(len(trip), numbers.setdefault(trip.participant, len(numbers)), np.int32),
                np.full(len(trip), number, np.int32),
                trip.start + np.arange(len(trip), dtype=float),
                trip.lat,
                trip.lon,
                np.where(trip.usable, trip.stress, UNUSABLE).astype(np.int8),
                trip.activity,
                (trip.evidence if len(trip.evidence) == len(trip) else np.full(len(trip), np.nan)).astype(np.float32),
            )
            for number, trip in enumerate(trip for trip in trips if not trip.is_stay)
        ]
        if not rows:
            integers, floats = np.empty(0, np.int32), np.empty(0)
            return cls(integers, integers, floats, floats, floats, integers, integers)
        return cls(*map(np.concatenate, zip(*rows, strict=True)))

"""What happened within an outline: the figures of Lee's Table 5.2, and more."""

from dataclasses import dataclass

import numpy as np
import shapely

from analysis.arrays import Bools, Ints
from analysis.spatial.inputs.filters import local_seconds
from analysis.spatial.inputs.sample import Sample
from analysis.trips import Activity

DOING = {
    "waiting": [Activity.STILL],
    "walking": [Activity.WALKING, Activity.RUNNING],
    "riding": [Activity.CYCLING, Activity.VEHICLE],
}


@dataclass(frozen=True)
class Figures:
    """`observed` and `expected` count the method's marks. `doing` and `hours` break `observed` down."""

    windows: int
    stress_windows: int
    participants: int
    stressed_participants: int
    observed: int
    expected: float
    doing: dict[str, int]
    hours: list[int]

    @property
    def ratio(self) -> float:
        """How many times the expected count was observed."""
        return self.observed / self.expected if self.expected else 0.0


class Census:
    """Looks up the windows within an outline, without going through all of them each time."""

    def __init__(self, sample: Sample, marks: Bools, timezone: str):
        self.sample, self.marks, self.timezone = sample, marks, timezone
        self.expected = sample.trip_mean(marks)
        self._by_x = np.argsort(sample.x)
        self._sorted_x, self._y_by_x = sample.x[self._by_x], sample.y[self._by_x]

    def within(self, outline: shapely.Geometry) -> Ints:
        west, south, east, north = shapely.bounds(outline)
        strip = slice(*np.searchsorted(self._sorted_x, [west, east]))
        near = self._by_x[strip][(self._y_by_x[strip] >= south) & (self._y_by_x[strip] <= north)]
        return near[shapely.contains_xy(outline, self.sample.x[near], self.sample.y[near])]

    def figures(self, windows: Ints) -> Figures:
        sample = self.sample
        stressed, marked = windows[sample.stress[windows]], windows[self.marks[windows]]
        hours = local_seconds(sample.time[marked], self.timezone) // 3600 % 24
        return Figures(
            windows=len(windows),
            stress_windows=len(stressed),
            participants=len(np.unique(sample.participant[windows])),
            stressed_participants=len(np.unique(sample.participant[stressed])),
            observed=len(marked),
            expected=round(float(self.expected[windows].sum()), 3),
            doing={name: int(np.isin(sample.activity[marked], kinds).sum()) for name, kinds in DOING.items()},
            hours=np.bincount(hours, minlength=24).tolist(),
        )

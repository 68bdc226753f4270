"""The windows that a run tests: usable, located, in metres and in order."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from analysis.arrays import Bools, Floats, Ints
from analysis.geodesy import to_metres
from analysis.spatial.windows import UNUSABLE, Windows

SAME_EPISODE_S = 3


@dataclass(frozen=True)
class Sample:
    """Sorted by trip and time. `elapsed_s` counts from the trip's first usable window."""

    participant: Ints
    trip: Ints
    time: Floats
    elapsed_s: Floats
    x: Floats
    y: Floats
    stress: Bools
    onset: Bools
    activity: Ints

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, which: Bools | Ints) -> "Sample":
        return Sample(*(getattr(self, field.name)[which] for field in fields(self)))

    @cached_property
    def trip_bounds(self) -> Ints:
        """Trip k has the windows from `trip_bounds[k]` up to `trip_bounds[k + 1]`."""
        return np.flatnonzero(np.diff(self.trip, prepend=-1, append=-2)) if len(self) else np.zeros(1, int)

    def trip_mean(self, marks: Bools | Floats) -> Floats:
        """For each window, the mean of its trip: what the rotation null expects there."""
        totals, counts = np.bincount(self.trip, marks), np.bincount(self.trip)
        return np.asarray((totals / np.maximum(counts, 1))[self.trip])


def take_sample(windows: Windows, epsg: int) -> Sample:
    """All usable windows, those without a position too: their x and y are NaN."""
    windows = windows[windows.stress != UNUSABLE]
    windows = windows[np.lexsort((windows.time, windows.trip))]
    same_trip = np.diff(windows.trip, prepend=-1) == 0
    repeated = same_trip & (np.diff(windows.time, prepend=0) == 0)
    if repeated.any():
        windows, same_trip = windows[~repeated], same_trip[~repeated]
    first = np.maximum.accumulate(np.where(same_trip, 0, np.arange(len(windows))))
    x, y = to_metres(windows.lat, windows.lon, epsg)
    stress = windows.stress == 1
    return Sample(
        participant=windows.participant,
        trip=windows.trip,
        time=windows.time,
        elapsed_s=windows.time - windows.time[first],
        x=x,
        y=y,
        stress=stress,
        onset=_onsets(windows.time, stress, same_trip),
        activity=windows.activity,
    )


def _onsets(time: Floats, stress: Bools, same_trip: Bools) -> Bools:
    """Stress that follows calm at once.

    An episode that shows first after an unusable stretch began at an unknown place. Counting it
    would pile onsets up wherever the signal comes back.
    """
    step = np.diff(time, prepend=0)
    usual_step = np.median(step[same_trip]) if same_trip.any() else 1.0
    onset = stress & same_trip & (step <= 2.5 * usual_step) & ~np.roll(stress, 1)
    stressed = np.flatnonzero(stress)
    pause = np.diff(time[stressed])
    onset[stressed[1:][(pause > 0) & (pause <= SAME_EPISODE_S)]] = False
    return np.asarray(onset)

"""Tell a stay at one place, such as a home or a shop, from time in the street.

Indoors a phone's fixes wander by tens of metres, as fast as a person walks. So speed cannot tell a stay, and as in
MovingPandas and trackintel it is found as minutes spent within a small area. That area also takes in the last metres of
the way there, which are then trimmed off. A wait at a crossing or a bus stop is street time.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d

from analysis.arrays import (
    Bools,
    Floats,
    Ints,
    any_around,
    bridged,
    in_minute_around,
    long_stretches,
    stretches,
)
from analysis.geodesy import EARTH_RADIUS_M, distance_m
from analysis.periods import NEW_TRIP_GAP_S, Span
from analysis.recording import Track
from analysis.signals.movement.track import LONGEST_BRIDGE_S, Route, silent_waits

SHORTEST_STAY_S = 240
# Any longer stop is a stay, also in the open.
LONGEST_WAIT_S = 900
# The smoothed positions of a stay fit a square of this side. A slow walker leaves it within two minutes.
_WIDEST_M = 85
_SMOOTHING_S = 61
# The person may have stayed put through a gap whose ends are this close.
_SAME_PLACE_M = 150
_WALKING_M_S = 1.1
# Under the open sky, a wait has times in which the fixes move less than this in `_STEADY_OVER_S`.
_STEADY_M = 4
_STEADY_OVER_S = 20
# The median speed against its 90th percentile. A walker who turns back has about 0.85, and wandering fixes have 0.55.
_EVEN_PACE = 0.7
_RIDE_M_S = 4
_BOARDING_S = 120
_SHORTEST_TRIP_S = 60


@dataclass(frozen=True)
class _Path:
    """For each second: metres east and north, NaN where the place is unknown, and whether a fix is near in time."""

    east: Floats
    north: Floats
    has_fix: Bools

    def moved_m(self, first: int, stop: int, over_s: int) -> Floats:
        east, north = self.east[first:stop], self.north[first:stop]
        return np.hypot(east[over_s:] - east[:-over_s], north[over_s:] - north[:-over_s])


def find_stays(
    track: Track, start: int, seconds: int, stepping: Bools | None = None, wearing: Span | None = None
) -> Bools:
    """A mask of the seconds from `start` that belong to a stay. `stepping` is the wrist's, if it has an accelerometer.

    No stretch between two stays, or between one and an end, is shorter than a minute. So each can be a trip. If the
    seconds are only part of a wearing, give that too.
    """
    staying = np.zeros(seconds, bool)
    if len(track) < 2:
        return staying
    path = _path_of(track, start + np.arange(seconds, dtype=float))
    for first, stop in stretches(_within_small_area(path)).tolist():
        first, stop = _trimmed(path, first, stop, stepping)
        staying[first:stop] = stop - first >= SHORTEST_STAY_S and not _is_street(path, first, stop)
    before = wearing is not None and max(wearing.start, track.start) < start
    after = wearing is not None and min(wearing.end, track.end) > start + seconds
    staying |= _resting_without_a_fix(np.r_[before, np.isfinite(path.east), after], track, stepping)
    # The band is often put on some minutes before the logger has a fix, and taken off after its last.
    for from_end, east in ((staying, path.east), (staying[::-1], path.east[::-1])):
        first_fix = int(np.argmax(np.isfinite(east[:LONGEST_WAIT_S])))
        from_end[:first_fix] |= from_end[first_fix]
    return ~long_stretches(~staying, _SHORTEST_TRIP_S) if staying.any() else staying


def _path_of(track: Track, time: Floats) -> _Path:
    after = np.searchsorted(track.time, time).clip(1, len(track) - 1)
    is_between = (time >= track.time[0]) & (time <= track.time[-1])
    is_dense = np.diff(track.time) <= LONGEST_BRIDGE_S
    is_near = distance_m(track.lat[:-1], track.lon[:-1], track.lat[1:], track.lon[1:]) < _SAME_PLACE_M
    known = is_between & (is_dense | is_near)[after - 1]
    lat, lon = (np.radians(np.interp(time, track.time, each)) for each in (track.lat, np.unwrap(track.lon, period=360)))
    east = np.cumsum(np.diff(lon, prepend=lon[0]) * np.cos(lat))
    metres = (np.where(known, EARTH_RADIUS_M * each, np.nan) for each in (east, lat - lat[0]))
    return _Path(next(metres), next(metres), is_between & is_dense[after - 1])


def _within_small_area(path: _Path) -> Bools:
    """The seconds that lie in some span of `SHORTEST_STAY_S` in which the smoothed position hardly moves."""
    half = SHORTEST_STAY_S // 2
    middles = ~any_around(np.isnan(np.r_[np.nan, path.east, np.nan]), half, half)[1:-1]
    for axis in (path.east, path.north):
        smooth = median_filter(np.pad(bridged(axis), half, "edge"), _SMOOTHING_S)[half:-half]
        middles &= maximum_filter1d(smooth, SHORTEST_STAY_S) - minimum_filter1d(smooth, SHORTEST_STAY_S) < _WIDEST_M
    return any_around(middles, half, half)


def _trimmed(path: _Path, first: int, stop: int, stepping: Bools | None) -> tuple[int, int]:
    """The span without the walk to the place and the walk away from it."""
    if stepping is not None and stepping[first:stop].mean() < 0.5:
        steps = stepping[first:stop]
    else:  # The wrist does not tell the way there from the stay.
        steps = np.zeros(stop - first, bool)
    east, north, is_known = path.east[first:stop], path.north[first:stop], np.isfinite(np.r_[np.nan, path.east, np.nan])
    # At an end of the track, nobody was seen to come or to go.
    arrival = _arrival(east, north, steps) if is_known[first] else 0
    departure = _arrival(east[::-1], north[::-1], steps[::-1]) if is_known[stop + 1] else 0
    return first + arrival, stop - departure


def _arrival(east: Floats, north: Floats, steps: Bools) -> int:
    """The second at which the walker reaches the middle of the fixes of the first quarter of an hour."""
    east, north = east[:LONGEST_WAIT_S], north[:LONGEST_WAIT_S]
    away_m = np.hypot(east - np.median(east), north - np.median(north))
    enters = int(np.argmax(away_m <= max(1.5 * float(np.median(away_m)), 10)))
    reaches = enters + round(away_m[enters] / _WALKING_M_S)
    # Steps that end about then give the time more exactly.
    ends = np.flatnonzero(steps[:-1] & ~steps[1:]) + 1
    ends = ends[np.abs(ends - reaches) <= 30]
    return int(ends[np.abs(ends - reaches).argmin()]) if len(ends) else (enters + 2 * reaches) // 3


def _is_street(path: _Path, first: int, stop: int) -> bool:
    """A short time in a small area is street time if a ride follows, or if its fixes are too regular for indoors."""
    if stop - first >= LONGEST_WAIT_S:
        return False
    if np.any(path.moved_m(stop, stop + _BOARDING_S, 60) > 60 * _RIDE_M_S):
        return True
    moved_m = path.moved_m(first, stop, _STEADY_OVER_S)[path.has_fix[first : stop - _STEADY_OVER_S]]
    if 2 * len(moved_m) <= stop - first:
        return False
    slow_m, usual_m, fast_m = np.percentile(moved_m, [25, 50, 90])
    return bool(slow_m < _STEADY_M or usual_m > _EVEN_PACE * fast_m)


def _resting_without_a_fix(is_located: Bools, track: Track, stepping: Bools | None) -> Bools:
    """Long times before a wearing's first position and after its last: a phone at home may send nothing.

    A logger whose battery ran out looks the same. So the wrist must be at rest, or without an accelerometer, the track
    must show that its device is silent at rest. `is_located` has a further value at each end, for the rest of the
    wearing.
    """
    known = np.flatnonzero(is_located)
    outer = np.zeros(len(is_located) - 2, bool)
    if len(known) and (stepping is not None or silent_waits(track).any()):
        outer[: max(known[0] - 1, 0)] = outer[known[-1] :] = True
    if stepping is not None:
        outer &= ~long_stretches(in_minute_around(stepping), 2 * _SHORTEST_TRIP_S)
    return long_stretches(outer, LONGEST_WAIT_S)


def trip_starts(route: Route, staying: Bools | None = None) -> Ints:
    """The seconds at which a trip begins: on either side of each stay, and after a long gap in the street.

    Without `staying`, the stays are found from the route.
    """
    if staying is None:
        seconds = np.arange(len(route.lat), dtype=float)
        staying = find_stays(Track(seconds, route.lat, route.lon)[np.isfinite(route.lat)], 0, len(seconds))
    lost = stretches(long_stretches(np.isnan(route.lat) & ~staying, NEW_TRIP_GAP_S))
    bounds = np.union1d([0, len(staying)], stretches(staying))
    for second in lost[lost[:, 0] > 0, 1]:
        if np.abs(bounds - second).min() >= _SHORTEST_TRIP_S:
            bounds = np.union1d(bounds, second)
    return np.asarray(bounds[:-1])

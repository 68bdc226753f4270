"""From raw GPS fixes to a position and a speed for every second."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from analysis.arrays import Bools, Floats, Ints, any_around, bridged, long_stretches, mean_around, shifted, stretches
from analysis.geodesy import distance_m, wrapped
from analysis.messages import Wording
from analysis.recording import Track
from analysis.signals.movement.devices import Relation, rivalries

FASTEST_M_S = 70.0
WORST_ERROR_M = 50
LONGEST_EXCURSION = 30
LONGEST_BRIDGE_S = 30
STOPPED_BELOW_M_S = 0.45
SHORTEST_STOP_S = 8
# Phones log every 5 to 10 m, so they are silent while their owner stands. A gap whose ends are this close is a wait.
_WAIT_WITHIN_M = 30


class _FixFault(Wording, prefix="fix"):
    NO_TIME = "without a time were dropped"
    NO_POSITION = "without a valid position were dropped"
    POOR = "that the receiver rates as worse than {error_m} m were dropped"
    OUT_OF_ORDER = "out of order were sorted"
    REPEATED = "that repeat a time were merged"
    JUMP = "that jump impossibly far were dropped"


@dataclass(frozen=True)
class Route:
    """One value per second; NaN without a fix."""

    lat: Floats
    lon: Floats
    speed_m_s: Floats


def merge_tracks(tracks: Sequence[Track]) -> Track:
    """One track. Where several cover the same time, the one with most fixes counts, unless it was left behind."""
    tracks = list(tracks)
    for rivalry in list(rivalries(tracks)):
        if rivalry.relation == Relation.LEFT_BEHIND:
            tracks[rivalry.other] = tracks[rivalry.other][~rivalry.covers(tracks[rivalry.other].time)]
    merged = Track(np.empty(0), np.empty(0), np.empty(0))
    for track in sorted(tracks, key=lambda track: (-len(track), track.time[:1].tolist())):
        extra = track[~among_fixes(track.time, merged.time)]
        merged = Track(np.r_[merged.time, extra.time], np.r_[merged.lat, extra.lat], np.r_[merged.lon, extra.lon])
        merged = merged[np.argsort(merged.time, kind="stable")]
    return merged


def clean_track(track: Track, error_m: Floats | None = None) -> tuple[Track, dict[str, int]]:
    """The valid fixes in order of time, and a count of each kind of fault that was repaired."""
    on_earth = (np.abs(track.lat) <= 90) & (np.abs(track.lon) <= 180) & ((track.lat != 0) | (track.lon != 0))
    timed = np.isfinite(track.time)
    poor = on_earth & timed & (error_m is not None and error_m > WORST_ERROR_M)
    valid = track[on_earth & timed & ~poor]
    ordered = valid[np.unique(valid.time, return_index=True)[1]]
    sound = ordered[~_jumps(ordered)]
    faults = {
        _FixFault.NO_TIME(): int((~timed).sum()),
        _FixFault.NO_POSITION(): int((timed & ~on_earth).sum()),
        _FixFault.POOR(error_m=WORST_ERROR_M): int(poor.sum()),
        _FixFault.OUT_OF_ORDER(): int((np.diff(valid.time) < 0).sum()),
        _FixFault.REPEATED(): len(valid) - len(ordered),
        _FixFault.JUMP(): len(ordered) - len(sound),
    }
    return sound, {fault: count for fault, count in faults.items() if count}


def follow(track: Track, start: int, seconds: int, smooth: bool = True) -> Route:
    """Where a clean track was in each of the given seconds. A long gap is bridged only if it is a wait."""
    time = start + np.arange(seconds, dtype=float)
    if not len(track):
        nowhere = np.full(seconds, np.nan)
        return Route(nowhere, nowhere, nowhere)
    track = _held_through_waits(track)
    covered = among_fixes(time, track.time) | _waiting(time, track)
    lat = np.where(covered, np.interp(time, track.time, track.lat), np.nan)
    lon = np.where(covered, np.interp(time, track.time, np.unwrap(track.lon, period=360)), np.nan)
    if smooth:
        lat, lon = _smoothed(lat), _smoothed(lon)
    speed = distance_m(shifted(lat, -3), shifted(lon, -3), shifted(lat, 3), shifted(lon, 3)) / 6
    return Route(lat, wrapped(lon), np.where(covered, mean_around(speed, 2, 7), np.nan))


def stops(route: Route) -> Ints:
    """One row `(first, stop)` of seconds for each wait."""
    # A window's speed is that of its middle.
    return stretches(long_stretches(shifted(route.speed_m_s, -3) < STOPPED_BELOW_M_S, SHORTEST_STOP_S))


def _smoothed(degrees: Floats) -> Floats:
    """A median filter for stray fixes, then a mean for jitter. Neither shifts a steady walk or reaches across a gap."""
    for smoother in (median_filter, uniform_filter1d):
        degrees = np.where(
            any_around(np.isnan(np.r_[np.nan, degrees, np.nan]), 2, 2)[1:-1], degrees, smoother(bridged(degrees), 5)
        )
    return degrees


def silent_waits(track: Track) -> Bools:
    """For each step to the next fix, whether it is a long gap that ends where it began."""
    step_m = distance_m(track.lat[:-1], track.lon[:-1], track.lat[1:], track.lon[1:])
    return (np.diff(track.time) > LONGEST_BRIDGE_S) & (step_m < _WAIT_WITHIN_M)


def _held_through_waits(track: Track) -> Track:
    """With a further fix in each wait, which repeats its first shortly before its end."""
    waits = np.flatnonzero(silent_waits(track))
    if not len(waits):
        return track
    columns = ((track.time, track.time[waits + 1] - 8), (track.lat, track.lat[waits]), (track.lon, track.lon[waits]))
    return Track(*(np.insert(values, waits + 1, held) for values, held in columns))


def _waiting(time: Floats, track: Track) -> Bools:
    return np.asarray(np.r_[False, silent_waits(track), False][np.searchsorted(track.time, time)])


def among_fixes(time: Floats, fix_times: Floats) -> Bools:
    if not len(fix_times):
        return np.zeros(len(time), bool)
    padded = np.r_[-np.inf, fix_times, np.inf]
    after = np.searchsorted(padded, time)
    since, until = time - padded[after - 1], padded[after] - time
    return (since + until <= LONGEST_BRIDGE_S) | (np.minimum(since, until) <= 0.5)


def _jumps(track: Track) -> Bools:
    """Fixes in short excursions that nobody could have reached in the time."""
    step = distance_m(track.lat[:-1], track.lon[:-1], track.lat[1:], track.lon[1:])
    impossible = step > FASTEST_M_S * np.maximum(np.diff(track.time), 1)
    piece = np.cumsum(np.r_[False, impossible])[: len(track)]
    sizes = np.bincount(piece, minlength=1)
    short = sizes < min(LONGEST_EXCURSION, sizes.max())
    jumps = np.asarray(short[piece])
    # A short piece between two excursions is valid if it joins up with the fixes that we keep.
    kept, doubtful = track[~jumps], track[jumps]
    if len(doubtful):
        nearest = kept[np.interp(doubtful.time, kept.time, np.arange(len(kept))).round().astype(int)]
        away = distance_m(doubtful.lat, doubtful.lon, nearest.lat, nearest.lon)
        jumps[jumps.copy()] = away > 100 + 15 * np.abs(doubtful.time - nearest.time).clip(max=30)
    return jumps

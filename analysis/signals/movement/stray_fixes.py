"""Drop the fixes that this person could not have reached.

Between tall houses a walker's position drifts off at the speed of a car. No fixed limit tells that from a ride, so the
limit follows the pace that the person keeps up in the minutes around.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, percentile_filter

from analysis.arrays import Bools, Floats, shifted
from analysis.geodesy import distance_m
from analysis.recording import Track

_STEP_S = 10
_BRISKEST_WALK_M_S = 3.0
# The top speed over the square of the pace: a walker has little in reserve, and a bus in traffic much.
_RESERVE_S_M = 1.5
_JITTER_M = 15
_LONGEST_STRAY_S = 60


def within_reach(track: Track) -> Track:
    """The fixes of every dash go, and so does a short stay at its far end."""
    if len(track) < 3:
        return track
    limit = np.maximum(_RESERVE_S_M * _pace_m_s(track) ** 2, _BRISKEST_WALK_M_S)
    dashes = _dashes(track, limit)
    if not dashes.any():
        return track
    sound = ~(np.r_[dashes, False] | np.r_[False, dashes])
    piece = np.cumsum(np.r_[False, dashes])
    settled = sound & (np.bincount(piece[:-1], np.diff(track.time) * ~dashes, piece[-1] + 1)[piece] >= _LONGEST_STRAY_S)
    if not settled.any():
        return track
    anchors = track[settled]
    nearest = anchors[np.interp(track.time, anchors.time, np.arange(len(anchors))).round().astype(int)]
    return track[sound & ~_too_far(track, nearest, limit)]


def _pace_m_s(track: Track) -> Floats:
    """For each fix. A ride leads somewhere, or else goes on for minutes, as laps do; drift does neither."""
    # Days without a fix are cut short, so that they cost no memory.
    clock = np.r_[0, np.cumsum(np.diff(track.time).clip(max=60 * _STEP_S))]
    ticks = np.arange(0, clock[-1] + _STEP_S, _STEP_S)
    lat, lon = np.interp(ticks, clock, track.lat), np.interp(ticks, clock, np.unwrap(track.lon, period=360))
    speed = distance_m(lat, lon, shifted(lat, 1), shifted(lon, 1)) / _STEP_S
    headway = distance_m(shifted(lat, -6), shifted(lon, -6), shifted(lat, 6), shifted(lon, 6)) / (12 * _STEP_S)
    leading = np.minimum(headway, percentile_filter(speed, 60, 13, mode="constant"))
    pace = np.maximum(leading, median_filter(speed, 19, mode="constant"))
    return np.interp(clock, ticks, maximum_filter1d(pace, 19))


def _dashes(track: Track, limit: Floats) -> Bools:
    """For each step to the next fix: it is too fast, and part of a move that jitter does not explain."""
    fix, covered = np.arange(len(track)), np.zeros(len(track))
    for span_s in (0, 3, 10):
        later = np.searchsorted(track.time, track.time + span_s, side="right").clip(max=len(track) - 1)
        far = _too_far(track, track[later], limit)
        covered += np.cumsum(np.bincount(fix[far], minlength=len(fix)) - np.bincount(later[far], minlength=len(fix)))
    step = distance_m(track.lat[:-1], track.lon[:-1], track.lat[1:], track.lon[1:])
    return np.asarray((covered[:-1] > 0) & (step > limit[:-1] * np.diff(track.time)))


def _too_far(here: Track, there: Track, limit: Floats) -> Bools:
    away = distance_m(here.lat, here.lon, there.lat, there.lon)
    return np.asarray(away > _JITTER_M + limit * np.abs(there.time - here.time))

"""Drop the fixes that this person could not have reached.

Between tall buildings a walker's position can drift off at the speed of a car. No fixed speed limit tells that from a
ride, so the limit follows the person's sustained pace in the surrounding minutes. A dash is a run of steps above that
limit.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, percentile_filter

from analysis.arrays import Bools, Floats, shifted
from analysis.geodesy import distance_m
from analysis.recording import Track

_STEP_S = 10
_BRISKEST_WALK_M_S = 3.0
# The speed limit is this times the pace squared: a walker can speed up little, and a bus in traffic a lot.
_RESERVE_S_M = 1.5
_JITTER_M = 15
_LONGEST_STRAY_S = 60


def within_reach(track: Track) -> Track:
    """Drop the fixes of every dash, and of a short stay at its far end."""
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
    """The sustained speed at each fix. A ride makes headway, or lasts minutes as laps do; GPS drift does neither."""
    # Long gaps are shortened, so that days without a fix cost no memory.
    clock = np.r_[0, np.cumsum(np.diff(track.time).clip(max=60 * _STEP_S))]
    ticks = np.arange(0, clock[-1] + _STEP_S, _STEP_S)
    lat, lon = np.interp(ticks, clock, track.lat), np.interp(ticks, clock, np.unwrap(track.lon, period=360))
    speed = distance_m(lat, lon, shifted(lat, 1), shifted(lon, 1)) / _STEP_S
    headway = distance_m(shifted(lat, -6), shifted(lon, -6), shifted(lat, 6), shifted(lon, 6)) / (12 * _STEP_S)
    leading = np.minimum(headway, percentile_filter(speed, 60, 13, mode="constant"))
    pace = np.maximum(leading, median_filter(speed, 19, mode="constant"))
    return np.interp(clock, ticks, maximum_filter1d(pace, 19))


def _dashes(track: Track, limit: Floats) -> Bools:
    """For each step to the next fix, whether it is too fast and part of a move that jitter does not explain."""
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

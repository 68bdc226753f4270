"""Compare the tracks of devices that logged at the same time: a phone on a walk, say, and a tablet left at home."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from math import dist

import numpy as np

from analysis.arrays import Bools, Floats, Ints
from analysis.geodesy import distance_m
from analysis.recording import Track

_APART_M = 100
_FEWEST_FIXES = 3
_COMPARED_WITHIN_S = 60
# A device that was left behind goes on logging there, before the other's first fix and after its last.
_MARGIN_S = 600


class Relation(Enum):
    TOGETHER = auto()
    LEFT_BEHIND = auto()
    # Both move, on different ways: two people.
    SEPARATE = auto()


@dataclass(frozen=True)
class Rivalry:
    """Two tracks of the same time, by their numbers. From `start` to `end`, `kept` is the one to believe."""

    kept: int
    other: int
    relation: Relation
    start: float
    end: float

    def covers(self, time: Floats) -> Bools:
        return (time >= self.start) & (time <= self.end)


def rivalries(tracks: Sequence[Track]) -> Iterator[Rivalry]:
    """Each track must be in order of time."""
    spans = sorted((track.time[0], track.time[-1], number) for number, track in enumerate(tracks) if len(track))
    for at, (_, first_end, first) in enumerate(spans):
        for start, end, second in spans[at + 1 :]:
            if start >= first_end:
                break
            if rivalry := _compared(tracks, first, second, start, min(first_end, end)):
                yield rivalry


def _compared(tracks: Sequence[Track], first: int, second: int, start: float, end: float) -> Rivalry | None:
    shared = {each: tracks[each][(tracks[each].time >= start) & (tracks[each].time <= end)] for each in (first, second)}
    dense, sparse = sorted(shared, key=lambda each: -len(shared[each]))
    if len(shared[sparse]) < _FEWEST_FIXES:
        return None
    fixes, whole = shared[sparse], tracks[dense]
    after = np.searchsorted(whole.time, fixes.time).clip(1, len(whole) - 1)
    nearest = np.where(whole.time[after] - fixes.time < fixes.time - whole.time[after - 1], after, after - 1)
    is_close = np.abs(whole.time[nearest] - fixes.time) <= _COMPARED_WITHIN_S
    if is_close.sum() < _FEWEST_FIXES:
        return None
    is_apart = is_close & (_apart_m(fixes, whole[nearest]) > _APART_M + _apart_m(whole[after], whole[after - 1]))
    if is_apart.sum() >= _FEWEST_FIXES:
        spread_m = {sparse: _spread_m(fixes[is_apart]), dense: _spread_m(whole[nearest[is_apart]])}
        lying, moving = sorted(spread_m, key=lambda each: spread_m[each])
        if spread_m[lying] < spread_m[moving] / 3:
            return Rivalry(moving, lying, Relation.LEFT_BEHIND, start - _MARGIN_S, end + _MARGIN_S)
        if is_apart.sum() > is_close.sum() / 2:
            relation = Relation.SEPARATE if spread_m[lying] > _APART_M / 2 else Relation.LEFT_BEHIND
            return Rivalry(dense, sparse, relation, start - _MARGIN_S, end + _MARGIN_S)
    return Rivalry(dense, sparse, Relation.TOGETHER, start, end)


def unnamed_devices(track: Track) -> Ints:
    """0 or 1 for each fix of a track that keeps leaping to another place and back. All 0 for any other track."""
    device = np.zeros(len(track), int)
    step_m, over_m = _apart_m(track[:-1], track[1:]), _apart_m(track[:-2], track[2:])
    there_and_back = (np.minimum(step_m[:-1], step_m[1:]) > _APART_M + 3 * over_m) & (
        track.time[2:] - track.time[:-2] <= 2 * _COMPARED_WITHIN_S
    )
    if there_and_back.sum() < max(10, len(track) / 20):
        return device
    points = list(zip(track.lat, track.lon * np.cos(np.radians(track.lat[0])), strict=True))
    first = int(there_and_back.argmax())
    for order in (range(first, len(track)), range(first + 1, -1, -1)):
        latest = [points[first], points[first + 1]]
        for now in order:
            device[now] = dist(points[now], latest[1]) < dist(points[now], latest[0])
            latest[device[now]] = points[now]
    return device


def _apart_m(one: Track, other: Track) -> Floats:
    return distance_m(one.lat, one.lon, other.lat, other.lon)


def _spread_m(track: Track) -> float:
    middle = np.median([track.lat, track.lon], axis=1)
    return float(np.percentile(distance_m(track.lat, track.lon, *middle), 90))

"""Detect that a file is a copy of another, even if it was converted, truncated, rounded or thinned.

Files are compared by their sketches (see `Sketch`). Two people who walk together are metres apart, and their EDA
differs. A copy agrees to within rounding.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.periods import overlap_s
from analysis.recording import Signal
from ingest.formats.core.contents import Contents
from ingest.formats.core.file_warnings import FileWarning

# Positions are stored modulo this: enough to detect a copy, without revealing the location.
_FOLD_DEGREES = 0.001
_METRES_A_DEGREE = 111_200
_SAME_FIX_M = 0.6
_MOVED_M = 5
_FEWEST_SECONDS = 30
_CONTROL_SAMPLES = 20
_ZONE_STEP_S = 900
WIDEST_SHIFT_S = 14 * 3600


@dataclass(frozen=True)
class Sketch:
    """A small summary of a file, for detecting copies: its EEG or EDA at whole seconds, and its fixes.

    `east_m` is the approximate length of a degree of longitude.
    """

    seconds: Ints
    values: Floats
    fix_seconds: Ints
    fixes: Floats
    east_m: float

    @classmethod
    def of(cls, contents: Contents) -> "Sketch":
        rows = [_each_second(recording.eeg or recording.eda) for recording in contents.recordings]
        seconds, values = _in_order(np.vstack([np.empty((0, 2)), *rows]))
        rows = [np.column_stack([track.time, track.lat, track.lon]) for track in contents.tracks]
        fix_seconds, fixes = _in_order(np.vstack([np.empty((0, 3)), *rows]))
        east_m = _METRES_A_DEGREE * np.cos(np.radians(fixes[0, 0].round(-1))) if len(fixes) else 0
        folded = (fixes % _FOLD_DEGREES).astype(np.float32)
        return cls(seconds, values[:, 0].astype(np.float32), fix_seconds, folded, float(east_m))

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        steps = {name: np.diff(getattr(self, name), prepend=0) for name in ("seconds", "fix_seconds")}
        np.savez_compressed(buffer, allow_pickle=False, **vars(self) | steps)
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Sketch":
        arrays = dict(np.load(io.BytesIO(data)))
        return cls(**arrays | {name: np.cumsum(arrays[name]) for name in ("seconds", "fix_seconds")})


def shared_part(one: Sketch, other: Sketch) -> str:
    """Which part of one file is a copy of the other's: `recording`, `track`, or empty if neither."""
    if len(one.seconds) and len(other.seconds):
        shifts = {0} | zone_shifts(*(one.seconds[[0, -1]] - other.seconds[[0, -1]]))
        if any(_same_values(one, other, shift_s) for shift_s in shifts):
            return "recording"
    # A program that drops the fraction of a second may round it either way.
    return "track" if any(_same_fixes(one, other, shift_s) for shift_s in (0, -1, 1)) else ""


def is_another_band(one: Sketch, other: Sketch) -> bool:
    """Whether two sketches of EDA overlap for a minute or more and disagree, and so come from different bands."""
    _, here, there = np.intersect1d(one.seconds, other.seconds, True, return_indices=True)
    if len(here) < 2 * _FEWEST_SECONDS or _same_values(one, other, 0):
        return False
    return bool(np.median(np.abs(one.values[here] - other.values[there])) > 0.01 * np.median(one.values[here]))


def one_band_at_a_time(named: Sequence[tuple[str, Contents]]) -> list[Contents]:
    """The contents of one person's files, with only one band at any time.

    Of two overlapping bands, the later file is replaced by a warning, as it may be somebody else's.
    """
    parts, worn = [], list[tuple[str, Contents]]()
    for name, contents in named:
        if contents.recordings and not any(recording.eeg for recording in contents.recordings):
            rivals = (
                other_name
                for other_name, other in worn
                if other.people == contents.people or not (other.people and contents.people)
                if overlap_s(contents, [other]) and is_another_band(Sketch.of(contents), Sketch.of(other))
            )
            if rival := next(rivals, None):
                note = FileWarning.OTHER_BAND(file=name, other=rival)
                contents = Contents("", warnings=(note,))
            else:
                worn.append((name, contents))
        parts.append(contents)
    return parts


def zone_shifts(*apart_s: float) -> set[int]:
    """The time zone offsets, in seconds, that would explain any of these time differences."""
    steps = ((seconds, round(seconds / _ZONE_STEP_S) * _ZONE_STEP_S) for seconds in apart_s)
    return {zone for seconds, zone in steps if abs(seconds - zone) < 5 and abs(zone) <= WIDEST_SHIFT_S}


def _each_second(signal: Signal) -> Floats:
    values = signal.values if signal.values.ndim == 1 else signal.values[:, 0]
    seconds = np.arange(np.ceil(signal.start), signal.end)
    sample = np.rint((seconds - signal.start) * signal.rate_hz).astype(int).clip(max=len(values) - 1)
    return np.column_stack([seconds, values[sample]])


def _in_order(rows: Floats) -> tuple[Ints, Floats]:
    rows = rows[np.isfinite(rows).all(axis=1)]
    seconds, first = np.unique(np.floor(rows[:, 0] + 1e-3).astype(np.int64), return_index=True)
    return seconds, rows[first, 1:]


def _same_values(one: Sketch, other: Sketch, shift_s: int) -> bool:
    """Whether the signals are far closer to each other than one is to itself a little later. Ignores flat parts."""
    _, here, there = np.intersect1d(one.seconds, other.seconds + shift_s, True, return_indices=True)
    mine, theirs = one.values[here], other.values[there]
    control = np.abs(mine - np.roll(mine, _CONTROL_SAMPLES))
    if np.count_nonzero(control) < 2 * _FEWEST_SECONDS:
        return False
    lively = control >= np.median(control[control > 0])
    return bool(np.median(np.abs(mine - theirs)[lively]) < 0.2 * np.median(control[lively]))


def _same_fixes(one: Sketch, other: Sketch, shift_s: int) -> bool:
    """Whether the fixes coincide while the track moves. Two loggers lying on one table may agree too."""

    def apart_m(these: Floats, those: Floats) -> Floats:
        degrees = (these - those + _FOLD_DEGREES / 2) % _FOLD_DEGREES - _FOLD_DEGREES / 2
        return np.asarray(np.hypot(*(degrees * [_METRES_A_DEGREE, one.east_m]).T))

    _, here, there = np.intersect1d(one.fix_seconds, other.fix_seconds + shift_s, True, return_indices=True)
    mine, theirs = one.fixes[here], other.fixes[there]
    moving = apart_m(mine, np.roll(mine, _CONTROL_SAMPLES, axis=0)) > _MOVED_M
    return bool(moving.sum() >= _FEWEST_SECONDS and np.median(apart_m(mine, theirs)[moving]) < _SAME_FIX_M)

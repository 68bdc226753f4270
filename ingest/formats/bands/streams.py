"""Build regularly sampled recordings from streams: signals whose samples each have a timestamp."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from analysis.arrays import Floats
from analysis.messages import say
from analysis.periods import NEW_TRIP_GAP_S
from analysis.recording import Recording, Signal
from ingest.formats.bands.plausibility import plausible
from ingest.formats.core.faults import BadFile

Stream = tuple[Floats, Floats]
"""Times in order, and values in our unit."""

AXES = ("acc_x", "acc_y", "acc_z")
SLOWEST_EDA_HZ = 0.45
FASTEST_HZ = 2048.0


def recordings_of(
    name: str, streams: Mapping[str, Stream], tags: tuple[float, ...] = ()
) -> tuple[list[Recording], list[str]]:
    """A recording for each stretch of EDA without a long break, and the warnings."""
    time = streams["eda"][0]
    breaks = time[np.flatnonzero(np.diff(time) >= NEW_TRIP_GAP_S) + 1] - NEW_TRIP_GAP_S / 2
    recordings, warnings = [], []
    for first, stop in zip([-np.inf, *breaks], [*breaks, np.inf], strict=True):
        parts = {role: _between(stream, first, stop) for role, stream in streams.items()}
        eda = regular(*parts.pop("eda"))
        if eda is None or eda.rate_hz < SLOWEST_EDA_HZ:
            continue
        parts = {role: _between(part, eda.start - 60, eda.end + 60) for role, part in parts.items()}
        signals = {role: regular(*part) for role, part in parts.items() if role not in AXES}
        recording = Recording(eda, tags=tuple(tag for tag in tags if first <= tag < stop), eeg=None, **signals)
        if all(axis in parts and len(parts[axis][0]) for axis in AXES):
            at = parts["acc_x"][0]
            axes = np.column_stack([np.interp(at, *parts[axis]) for axis in AXES])
            recording = replace(recording, acceleration=regular(at, axes))
        recording, kept_out = plausible(name, recording)
        recordings.append(recording)
        warnings += kept_out
    if not recordings:
        raise BadFile(name, say("there is too little EDA: a sample every 2 seconds or faster is needed."), code="empty")
    return recordings, warnings


def _between(stream: Stream, first: float, stop: float) -> Stream:
    part = slice(*np.searchsorted(stream[0], [first, stop]))
    return stream[0][part], stream[1][part]


def spread_out(time: Floats, values: Floats) -> Floats:
    """The times, with samples that share a timestamp spaced evenly up to the next one.

    Timestamps repeat when a clock has whole seconds only, or stamps each packet once.
    """
    repeated = np.diff(time) == 0
    if not repeated.any():
        return time
    first = np.flatnonzero(np.r_[True, ~repeated])
    counts, whole = np.diff(first, append=len(time)), not np.any(time % 1 > 0)
    differs = (np.diff(values) != 0) & np.isfinite(np.diff(values))
    if np.median(counts) < 2 if whole else not np.any(repeated & differs):
        return time
    steps = np.abs(np.diff(time[first], append=np.nan))
    usual_s = 1.0 if whole or not np.isfinite(steps).any() else np.nanmedian(steps)
    room = np.where(steps <= 2.5 * usual_s, steps, usual_s) if not whole else np.ones(len(first))
    return np.asarray(time + (np.arange(len(time)) - first.repeat(counts)) * (room / counts).repeat(counts))


def regular(time: Floats, values: Floats) -> Signal | None:
    """Resample at the stream's usual rate, with NaN in its gaps. None if there are fewer than two samples."""
    known = np.isfinite(values.reshape(len(values), -1).sum(axis=1)) if len(values) else np.zeros(0, bool)
    time, values = time[known], values[known]
    if len(time) < 2:
        return None
    elapsed, steps = time - time[0], np.diff(time)
    usual_s = steps[steps <= max(2.5 * float(np.median(steps)), 0.1)].mean()  # Packets come in bursts.
    # Cap the rate, or short bursts between long gaps would turn a small file into a huge array.
    rate_hz = float(f"{min(1 / usual_s, FASTEST_HZ, max(4.0, 50 * len(time) / elapsed[-1])):.5g}")
    grid = np.arange(round(elapsed[-1] * rate_hz) + 1) / rate_hz
    resampled = np.apply_along_axis(lambda column: np.interp(grid, elapsed, column), 0, values)
    before = np.searchsorted(elapsed, grid, side="right").clip(1, len(steps)) - 1
    nearest_s = np.minimum(grid - elapsed[before], elapsed[before + 1] - grid)
    resampled[(steps[before] > max(2.5 * usual_s, 1.0)) & (nearest_s > 0.5 / rate_hz)] = np.nan
    return Signal(float(time[0]), rate_hz, resampled)

"""Resample the streams of one or more recordings onto one time axis, at the Empatica E4's sampling rates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d

from analysis.arrays import Floats, bridged
from analysis.periods import Period, Span
from analysis.recording import Recording, Signal

EDA_HZ = 4
BVP_HZ = 64
ACCELERATION_HZ = 32
# High enough for pulse and stride rates, after low-pass filtering.
RHYTHM_HZ = 16


@dataclass(frozen=True)
class Streams:
    """All streams start at `start` and last `seconds`. Those without a named rate are at 1 Hz."""

    start: int
    seconds: int
    eda: Floats
    bvp: Floats | None
    acceleration: Floats | None
    heart_rate: Floats | None
    temperature: Floats | None

    def part(self, first: int, stop: int) -> "Streams":
        stop = min(stop, self.seconds)
        cut: dict[str, Any] = {
            name: values[first * len(values) // self.seconds : stop * len(values) // self.seconds].astype(float)
            for name, values in vars(self).items()
            if isinstance(values, np.ndarray)
        }
        return replace(self, start=self.start + first, seconds=stop - first, **cut)


def align(recordings: Sequence[Recording], span: Span | None = None) -> Streams:
    """Join recordings, or what they have of a `span`. Where they overlap, the one that began first counts."""
    recordings = sorted(recordings, key=lambda recording: (recording.start, -recording.end))
    span = span or Period(recordings[0].start, max(recording.end for recording in recordings))
    start = round(span.start)
    seconds = max(1, round(span.end) - start)

    def joined(signals: list[Signal | None], rate_hz: int) -> Floats | None:
        present = [signal for signal in signals if signal is not None and len(signal.values)]
        if not present:
            return None
        precision = np.float32 if rate_hz > EDA_HZ else np.float64  # The fast streams are most of the memory.
        values = np.full((seconds * rate_hz, *present[0].values.shape[1:]), np.nan, precision)
        for signal in present:
            paste(signal, values, start, rate_hz)
        return values

    eda = joined([recording.eda for recording in recordings], EDA_HZ)
    return Streams(
        start=start,
        seconds=seconds,
        eda=np.full(seconds * EDA_HZ, np.nan) if eda is None else eda,
        bvp=joined([recording.bvp for recording in recordings], BVP_HZ),
        acceleration=joined([recording.acceleration for recording in recordings], ACCELERATION_HZ),
        heart_rate=joined([recording.heart_rate for recording in recordings], 1),
        temperature=joined([recording.temperature for recording in recordings], 1),
    )


def paste(signal: Signal, target: Floats, start: int, rate_hz: float) -> None:
    """Write the signal into those samples of `target` that are still empty."""
    offset = (signal.start - start) * rate_hz
    first = max(0, round(offset))
    stop = min(len(target), math.ceil((signal.end - start) * rate_hz - 0.5))
    if stop <= first:
        return
    if signal.rate_hz == rate_hz:
        values = signal.values[first - round(offset) : stop - round(offset)]
    else:
        ratio = signal.rate_hz / rate_hz
        positions = (np.arange(first, stop) - offset) * ratio
        lowest, highest = max(0, int(positions[0] - ratio - 1)), int(positions[-1] + ratio + 2)
        values = np.apply_along_axis(_sampled, 0, signal.values[lowest:highest], positions - lowest, ratio)
    part = target[first : first + len(values)]
    np.copyto(part, values, where=np.isnan(part))


def _sampled(values: Floats, positions: Floats, ratio: float) -> Floats:
    if ratio >= 2:  # Average first, against aliasing.
        mean = uniform_filter1d(bridged(values), 2 * int(ratio / 2) + 1, mode="nearest")
        values = np.where(np.isnan(values), np.nan, mean)
    return np.interp(positions, np.arange(len(values)), values)

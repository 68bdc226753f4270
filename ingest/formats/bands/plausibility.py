"""Remove impossible values and repeated data from a recording, and warn about them."""

from dataclasses import replace

import numpy as np

from analysis.recording import Recording, Signal
from ingest.formats.core.faults import check_duration
from ingest.formats.core.file_warnings import FileWarning

TEMPERATURE_RANGE_C = (-40, 60)
OPENING_SAMPLES = 240
_WORN_FROM_C = 29
_TOO_LOW_US = 0.03


def plausible(file_name: str, recording: Recording) -> tuple[Recording, list[str]]:
    check_duration(file_name, recording.end - recording.start)
    warnings: list[str] = []
    if repeat := _repeats_after(recording.eda):
        seconds = repeat / recording.eda.rate_hz
        recording = replace(recording, eda=replace(recording.eda, values=recording.eda.values[:repeat]))
        warnings.append(FileWarning.REPEATS(file=file_name, seconds=seconds))
    if recording.temperature is not None:
        values = recording.temperature.values
        impossible = (values < TEMPERATURE_RANGE_C[0]) | (values > TEMPERATURE_RANGE_C[1])
        if impossible.any():
            temperature = replace(recording.temperature, values=np.where(impossible, np.nan, values))
            recording = replace(recording, temperature=temperature)
            warnings.append(FileWarning.IMPOSSIBLE_TEMPERATURES(file=file_name, count=impossible.sum()))
    warnings += _remarks(file_name, recording)
    tags = tuple(tag for tag in recording.tags if recording.start <= tag <= recording.end)
    if outside := len(recording.tags) - len(tags):
        warnings.append(FileWarning.TAGS_OUTSIDE(file=file_name, count=outside))
    return replace(recording, tags=tags), warnings


def _remarks(file_name: str, recording: Recording) -> list[str]:
    def usual(signal: Signal | None) -> float:
        sizes = np.empty(0) if signal is None else np.abs(signal.values[::16]).clip(max=1e9)
        sizes = np.linalg.norm(sizes, axis=1) if sizes.ndim == 2 else sizes
        return float(np.median(sizes[np.isfinite(sizes)])) if np.isfinite(sizes).any() else np.nan

    skin, warmth, pull = map(usual, (recording.eda, recording.temperature, recording.acceleration))
    remarks: list[str] = []
    if warmth > _WORN_FROM_C and 0 < skin < _TOO_LOW_US:
        remarks.append(FileWarning.LOW_EDA(file=file_name, celsius=warmth, eda_us=skin))
    if 0 < pull < 0.6:
        remarks.append(FileWarning.NO_GRAVITY(file=file_name, g=pull))
    return remarks


def _repeats_after(eda: Signal) -> int | None:
    """The index at which the first EDA samples recur exactly, or None."""
    opening = eda.values[:OPENING_SAMPLES]
    if len(eda.values) < 2 * OPENING_SAMPLES or len(np.unique(opening)) < 10:
        return None
    starts = np.arange(OPENING_SAMPLES, len(eda.values) - OPENING_SAMPLES + 1)
    for offset, value in enumerate(opening):
        starts = starts[eda.values[starts + offset] == value]
    # A test signal such as a sine wave also recurs, but many times.
    return int(starts[0]) if 1 <= len(starts) <= 2 else None

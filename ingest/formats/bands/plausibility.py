"""Remove impossible values and repeated data from a recording, and warn about them."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.arrays import Bools, stretches
from analysis.recording import Recording, Signal
from analysis.signals.quality import FLAT_S
from ingest.formats.core.faults import check_duration
from ingest.formats.core.file_warnings import FileWarning

TEMPERATURE_RANGE_C = (-40, 60)
OPENING_SAMPLES = 240
_WORN_FROM_C = 29
_TOO_LOW_US = 0.03
_BLOCK_S = 5
# In half a minute, skin drifts by more than this share of its level.
_NOISE_SHARE = 1e-4
# An EmotiBit bottoms out near 0.0303 µS. The noise allowed there is less than one step of an E4.
_FLOOR_US, _NOISE_AT_FLOOR_US = 0.035, 1e-3
# Sensors end at 25 µS or more, and flicker there by a count or two of ten bits.
_CEILING_FROM_US, _NOISE_AT_CEILING = 20, 0.003


def plausible(file_name: str, recording: Recording) -> tuple[Recording, list[str]]:
    check_duration(file_name, recording.end - recording.start)
    warnings: list[str] = []
    if repeat := _repeats_after(recording.eda):
        seconds = repeat / recording.eda.rate_hz
        recording = replace(recording, eda=replace(recording.eda, values=recording.eda.values[:repeat]))
        warnings.append(FileWarning.REPEATS(file=file_name, seconds=seconds))
    if (stuck := _stuck(recording.eda)).any():
        values, level = recording.eda.values.copy(), 0.0
        for first, stop in stretches(stuck):
            values[first:stop] = level = float(np.median(values[first:stop]))
        recording = replace(recording, eda=replace(recording.eda, values=values))
        if stuck.mean() > 0.1:
            warnings.append(FileWarning.AT_SENSOR_LIMIT(file=file_name, share=stuck.mean(), eda_us=level))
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


def _stuck(eda: Signal) -> Bools:
    """The samples at a sensor's floor or ceiling. They differ only by its noise, and would pass for calm skin.

    Set to one value, they are scored as a flat signal. Below the lowest EDA of skin, the cause is a lack of contact.
    """
    size, stuck = max(round(eda.rate_hz * _BLOCK_S), 1), np.zeros(len(eda.values), bool)
    blocks, span = eda.values[: len(eda.values) // size * size].reshape(-1, size), FLAT_S // _BLOCK_S + 1
    if len(blocks) < span:
        return stuck
    low = sliding_window_view(blocks.min(axis=1), span).min(axis=1)
    high = sliding_window_view(blocks.max(axis=1), span).max(axis=1)
    noise = np.where(low < _FLOOR_US, _NOISE_AT_FLOOR_US, _NOISE_SHARE * (1 + low))
    at_ceiling = low > max(_CEILING_FROM_US, (1 - _NOISE_AT_CEILING) * np.fmax.reduce(eda.values))
    starts = ((high - low < noise) | at_ceiling) & (low >= _TOO_LOW_US)
    stuck[: blocks.size] = np.convolve(starts, np.ones(span)).repeat(size) > 0
    return stuck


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

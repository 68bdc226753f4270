"""The whole denoising chain for EEG (G. Lee 2022, section 6.2.2)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import Bools, Floats, Ints, Progress, any_around, between, no_progress
from analysis.eeg.motion import remove_motion
from analysis.eeg.wavelet_ica import remove_blinks_and_muscle
from analysis.recording import Eeg, Signal, plain_name
from analysis.series.alignment import paste
from analysis.series.filters import high_pass, low_pass, notch
from analysis.trips import WINDOW_S, Quality

EEG_HZ = 128
BAND_HZ = (0.5, 64)
MAINS_HZ = (50, 60)
# Brain activity never reaches this amplitude on half of the channels at once.
LARGEST_UV = 150


@dataclass(frozen=True)
class CleanEeg:
    """The scalp channels at `EEG_HZ`, in µV, NaN in gaps. `raw` is the first channel, filtered and no more.

    `faults` has a `Quality` for each second.
    """

    channels: tuple[str, ...]
    values: Floats
    raw: Floats
    faults: Ints

    @property
    def quality(self) -> Ints:
        """The `Quality` of each window."""
        reasons = (Quality.GAP, Quality.FLAT, Quality.MOTION)
        touching = [any_around(self.faults == reason, 0, WINDOW_S - 1) for reason in reasons]
        quality = np.select(touching, reasons, Quality.OK).astype(np.int8)
        quality[max(len(quality) - WINDOW_S + 1, 0) :] = Quality.GAP
        return quality


def filtered(eeg: Eeg) -> Eeg:
    """Band-pass, and notch out both mains frequencies so that nobody has to say which applies."""

    def channel(values: Floats) -> Floats:
        result = high_pass(values.astype(float), eeg.rate_hz, BAND_HZ[0])
        if eeg.rate_hz > 2.1 * BAND_HZ[1]:
            result = low_pass(result, eeg.rate_hz, BAND_HZ[1], order=4)
        for mains_hz in (hz for hz in MAINS_HZ if eeg.rate_hz > 2.1 * hz):
            result = notch(result, eeg.rate_hz, mains_hz)
        return np.where(np.isnan(values), np.nan, result).astype(values.dtype)

    return replace(eeg, values=np.apply_along_axis(channel, 0, eeg.values))


def without_artifacts(eeg: Eeg, progress: Progress = no_progress) -> Eeg:
    """Remove motion, blink and muscle artifacts. The EEG must be filtered first."""
    still = remove_motion(eeg, between(progress, 0, 0.5))
    return remove_blinks_and_muscle(still, between(progress, 0.5, 1))


def clean_eeg(recordings: Sequence[Eeg], start: int, seconds: int) -> CleanEeg:
    """Clean a wearing's EEG recordings and join them on its time axis, with every channel that any of them has."""
    named = {plain_name(name): name for eeg in recordings for name in eeg.scalp}
    channels = tuple(named.values())
    values = np.full((seconds * EEG_HZ, len(channels)), np.nan, np.float32)
    raw, stuck = values[:, 0].copy(), np.full(seconds, np.nan)
    for eeg in sorted(recordings, key=lambda eeg: eeg.start):
        plain = _resampled(filtered(eeg))
        clean = without_artifacts(plain)
        for name, column in zip(eeg.scalp, eeg.columns(eeg.scalp), strict=True):
            place = list(named).index(plain_name(name))
            paste(Signal(eeg.start, EEG_HZ, clean.values[:, column]), values[:, place], start, EEG_HZ)
            if place == 0:
                paste(Signal(eeg.start, EEG_HZ, plain.values[:, column]), raw, start, EEG_HZ)
        paste(Signal(eeg.start, 1, _stuck(eeg) * 1.0), stuck, start, 1)
    peaks = np.abs(values.reshape(seconds, EEG_HZ, -1)).max(axis=1)
    reasons = {
        Quality.GAP: np.isnan(peaks).mean(axis=1) > 0.5,
        Quality.FLAT: stuck > 0,
        Quality.MOTION: np.mean(peaks > LARGEST_UV, axis=1) >= 0.5,
    }
    return CleanEeg(channels, values, raw, np.select(list(reasons.values()), list(reasons), Quality.OK))


def _resampled(eeg: Eeg) -> Eeg:
    values = np.full((max(round((eeg.end - eeg.start) * EEG_HZ), 1), len(eeg.channels)), np.nan, np.float32)
    paste(Signal(0, eeg.rate_hz, eeg.values), values, 0, EEG_HZ)
    return replace(eeg, rate_hz=EEG_HZ, values=values)


def _stuck(eeg: Eeg) -> Bools:
    """For each second, whether half of the scalp channels are constant, as when the amplifier saturates."""
    firsts = np.arange(0, len(eeg.values), eeg.rate_hz).astype(int)
    scalp = eeg.values[:, eeg.columns(eeg.scalp)]
    return np.asarray(np.mean(np.maximum.reduceat(scalp, firsts) == np.minimum.reduceat(scalp, firsts), axis=1) >= 0.5)

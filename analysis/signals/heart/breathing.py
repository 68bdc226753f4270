"""Breaths per minute over the 64 s around each window, from the way breathing modulates the pulse wave."""

import numpy as np
import scipy
from scipy.ndimage import median_filter
from scipy.special import entr

from analysis.arrays import Floats, frames, sum_around
from analysis.series.alignment import BVP_HZ, EDA_HZ
from analysis.series.filters import band_pass, running_percentile
from analysis.signals.heart.beats import Beats
from analysis.signals.spectra import likeliest_path, mean_on_path, power_at, shares
from analysis.trips import WINDOW_S

RATES_PER_MINUTE = np.arange(6.0, 45.5, 0.5)
FRAME_S = 64
STEP_S = 4
FEWEST_BEATS = 20


def fused_rate(beats: Beats, baseline: Floats) -> Floats:
    """The breathing rate from the mean spectrum of beat intervals, beat heights and the baseline (at `EDA_HZ`)."""
    seconds = len(baseline) // EDA_HZ
    if len(beats.sample) < FEWEST_BEATS:
        return np.full(seconds, np.nan)
    time = np.arange(len(baseline)) / EDA_HZ
    modulations = [
        np.interp(time, beats.time_s[1:], _hampel(np.diff(beats.time_s), 9)),
        np.interp(time, beats.time_s, _hampel(beats.height, 9)),
        baseline,
    ]
    taper = scipy.signal.windows.tukey(FRAME_S * EDA_HZ)
    spectra = np.mean([shares(_spectra(band_pass(wave, EDA_HZ, 0.12, 0.8), taper)) for wave in modulations], axis=0)
    # Beats sample the breathing, so the Nyquist limit is half the heart rate. Near it, alternating beats look like
    # breaths.
    beat_rate = 60 / np.interp(
        np.arange(len(spectra)) * STEP_S, beats.time_s[1:], running_percentile(np.diff(beats.time_s), 50, 31)
    )
    spectra = shares(spectra * (0.42 * beat_rate[:, None] > RATES_PER_MINUTE))
    path = likeliest_path(np.log(spectra + 5e-3), 0.1 * np.arange(7.0) ** 2)
    rate = np.where(mean_on_path(spectra, path, 3) > 0.03, RATES_PER_MINUTE[path], np.nan)
    return np.repeat(rate, STEP_S)[:seconds]


def iqbal_rate(bvp: Floats) -> Floats:
    """The peak of the Welch spectrum of beat intervals (Iqbal 2023, section 5.3), without its unpublished scaling."""
    seconds = len(bvp) // BVP_HZ
    wave = band_pass(_hampel(bvp, 7), BVP_HZ, 0.5, 3.5)
    beats = scipy.signal.find_peaks(wave, height=0, distance=BVP_HZ // 3)[0] / BVP_HZ
    if len(beats) < FEWEST_BEATS:
        return np.full(seconds, np.nan)
    beats = beats[np.diff(beats, prepend=-np.inf) > 0.3 * np.diff(beats).mean()]
    intervals = np.interp(np.arange(seconds * EDA_HZ) / EDA_HZ, beats[1:], np.diff(beats))
    halves = _spectra(band_pass(intervals, EDA_HZ, 0.1, 0.4), np.hanning(FRAME_S * EDA_HZ // 2))
    step, frame = FRAME_S // 4 // STEP_S, np.arange(len(halves))
    welch = np.sum([halves[(frame + shift).clip(0, frame[-1])] for shift in (-step, 0, step)], axis=0)
    rate = np.repeat(RATES_PER_MINUTE[welch.argmax(axis=1)], STEP_S)[:seconds]
    # Where the wave is flat, Iqbal's entropy index is undefined and the window is skipped.
    entropy = entr((wave / max(np.abs(wave).max(), 1e-12)) ** 2).reshape(seconds, BVP_HZ).sum(axis=1)
    return np.where(sum_around(entropy, 0, WINDOW_S - 1) > 1e-6, rate, np.nan)


def _hampel(values: Floats, size: int) -> Floats:
    """Hampel filter: replace outliers by the median of their neighbours."""
    median = median_filter(values, size, mode="nearest")
    away = np.abs(values - median)
    return np.where(away > 3 * 1.4826 * median_filter(away, 3 * size, mode="nearest"), median, values)


def _spectra(modulation: Floats, taper: Floats) -> Floats:
    framed = frames(modulation, len(taper), STEP_S * EDA_HZ, (len(taper) - WINDOW_S * EDA_HZ) // 2)
    return power_at(framed, EDA_HZ, RATES_PER_MINUTE, taper)

"""The pulse wave: denoise it, track its rate through wrist motion, and read beats and breaths from it."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats, Ints, any_around, bridged, mean_around
from analysis.series.alignment import BVP_HZ, EDA_HZ, RHYTHM_HZ, Streams
from analysis.series.filters import band_pass
from analysis.signals.heart.beats import SLOTS_HZ, find_beats, sound_intervals
from analysis.signals.heart.breathing import fused_rate, iqbal_rate
from analysis.signals.heart.motion_filter import cancel_motion, wavelet_filter
from analysis.signals.movement.wrist import Motion, Sway
from analysis.signals.spectra import (
    RHYTHM_STEP_S,
    RHYTHMS_PER_MINUTE,
    likeliest_path,
    mean_on_path,
    per_second,
    rhythm_spectra,
    shares,
)
from analysis.signals.steps import Steps
from analysis.trips import WINDOW_S, Quality

# Threshold on the mean power within 5 bpm of the tracked rate over that within 24 bpm. Noise seldom reaches it.
CLEAREST_NOISE = 1.9
MOVING_FROM_G = 0.02


@dataclass(frozen=True)
class Pulse:
    """Rates are per minute, at each window's middle, and NaN where `quality` is not OK.

    `raw` and `clean` are at `RHYTHM_HZ`, the intervals at `SLOTS_HZ`, and `breath_wave` at `EDA_HZ`.
    """

    quality: Ints
    heart_rate: Floats
    breathing_rate: Floats
    raw: Floats
    clean: Floats
    intervals_ms: Floats
    interval_changes_ms: Floats
    breath_wave: Floats


def measure_pulse(streams: Streams, sway: Sway | None, motion: Motion, steps: Steps) -> Pulse:
    """Without a pulse wave, the heart rate that the device reports is used."""
    seconds, step = streams.seconds, BVP_HZ // RHYTHM_HZ
    given = np.full(seconds, np.nan) if streams.heart_rate is None else streams.heart_rate
    given = mean_around(np.where((given >= 25) & (given <= 240), given, np.nan), 0, WINDOW_S - 1)
    if streams.bvp is None:
        quality: Ints = np.where(np.isnan(given), Quality.GAP, Quality.OK).astype(np.int8)
        rates_hz = (1, RHYTHM_HZ, RHYTHM_HZ, SLOTS_HZ, SLOTS_HZ, EDA_HZ)
        return Pulse(quality, given, *(np.full(seconds * rate_hz, np.nan) for rate_hz in rates_hz))

    bvp = bridged(streams.bvp)
    wave = band_pass(bvp, BVP_HZ, 0.5, 3.5, order=4)
    if steps.pulse_wavelet:
        wave = wavelet_filter(wave)
    clean = wave[::step].copy()
    if sway is not None and steps.pulse_rls:
        moving = np.nan_to_num(mean_around(motion.swing_g, 2, 2) / MOVING_FROM_G - 1).clip(0, 1)
        clean = cancel_motion(clean, sway.axes, moving.repeat(RHYTHM_HZ))

    tracked, clearness = _track_rate(clean, sway, steps, seconds)
    quality = _quality(streams.bvp, clearness, motion)
    heart_rate = np.where(quality == Quality.OK, tracked, np.nan)
    # A window's rate is that of its middle.
    rate_then = np.r_[np.full(WINDOW_S // 2, heart_rate[0]), heart_rate][:seconds]
    beats = find_beats(wave, rate_then)
    slow = bvp.reshape(-1, BVP_HZ // EDA_HZ).mean(axis=1)
    breathing = fused_rate(beats, slow) if steps.breath_fusion else iqbal_rate(bvp)
    intervals_ms, changes_ms = sound_intervals(beats, rate_then, motion.swing_g)
    return Pulse(
        quality=quality,
        heart_rate=np.where(quality == Quality.GAP, given, heart_rate),
        breathing_rate=np.where(quality == Quality.OK, breathing, np.nan),
        raw=streams.bvp[::step],
        clean=np.where(np.isnan(streams.bvp[::step]), np.nan, clean),
        intervals_ms=intervals_ms,
        interval_changes_ms=changes_ms,
        breath_wave=band_pass(slow, EDA_HZ, 0.13, 0.48),
    )


def _track_rate(clean: Floats, sway: Sway | None, steps: Steps, seconds: int) -> tuple[Floats, Floats]:
    """The rate in each window, and how clearly it stands out."""
    spectra = rhythm_spectra(clean)
    if sway is not None and steps.pulse_masking:
        # The 2 keeps the spectrum of a resting wrist, which is all noise, from masking anything.
        spectra = spectra / (1 + 10 * sway.spectra / (sway.spectra.max(axis=1, keepdims=True) + 2))
    spectra = shares(spectra)
    if steps.pulse_tracking:
        path = likeliest_path(np.log(spectra + 2e-3), 0.06 * np.arange(13.0) ** 2)
    else:
        path = spectra.argmax(axis=1)
    # Flatten the spectrum: drift has most power at low rates, and would look like a slow pulse.
    level = shares(spectra * RHYTHMS_PER_MINUTE.astype(np.float32) ** 2)
    near, around = (mean_around(mean_on_path(level, path, reach), 7, 7) for reach in (5, 24))
    clearness = near / np.maximum(around, 0.5 / len(RHYTHMS_PER_MINUTE))
    return per_second(RHYTHMS_PER_MINUTE[path], RHYTHM_STEP_S, seconds), per_second(clearness, RHYTHM_STEP_S, seconds)


def _quality(bvp: Floats, clearness: Floats, motion: Motion) -> Ints:
    spread = np.ptp(bvp.reshape(-1, BVP_HZ), axis=1)
    unclear = clearness <= CLEAREST_NOISE
    reasons = {
        Quality.GAP: any_around(np.isnan(spread), 0, WINDOW_S - 1),
        Quality.FLAT: any_around(spread < 1e-9, 0, WINDOW_S - 1),
        # A band that is this still and shows no pulse is not being worn.
        Quality.OFF_WRIST: unclear & (mean_around(motion.swing_g, 15, 25) < 0.012),
        Quality.MOTION: unclear,
    }
    return np.select(list(reasons.values()), list(reasons), Quality.OK).astype(np.int8)

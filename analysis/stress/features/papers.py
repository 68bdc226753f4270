"""The features of the four wrist studies. docs/detectors.md lists them."""

from itertools import combinations

import numpy as np

from analysis.arrays import Floats, bridged
from analysis.regression import Features
from analysis.series.alignment import EDA_HZ
from analysis.series.filters import band_pass
from analysis.signals.cleaning import CleanSignals
from analysis.signals.heart.beats import SLOTS_HZ
from analysis.signals.skin.decomposition import SHAPES
from analysis.stress.features.spans import Span, personal

HRV_BANDS_HZ = {"vlf": (0.01, 0.04), "lf": (0.04, 0.15), "hf": (0.15, 0.4)}
FEWEST_SOUND_BEATS = 15


def lee(signals: CleanSignals) -> Features:
    window, eda, pulse = Span(len(signals), 10), signals.eda, signals.pulse
    intensity, variability = eda.responses.intensity_and_variability(len(eda.values))
    features = {
        "s_int": np.log(intensity + 1e-3),
        "s_var": np.log(variability + 1e-3),
        "tonic": window.mean(eda.tonic),
        "tonic_slope": window.slope(eda.tonic),
        **window.summary("phasic", eda.phasic),
        "heart_rate": pulse.heart_rate,
        "rmssd": np.sqrt(window.mean(pulse.interval_changes_ms**2).clip(0)),
        "pulse_height": window.spread(pulse.clean),
        "temperature": window.mean(signals.temperature),
        "temperature_slope": window.slope(signals.temperature),
    }
    return _personal(features, signals)


def nkurikiyeyezu(signals: CleanSignals) -> Features:
    """The paper's Table I, in absolute units as there. Calibration adapts them to a person."""
    minute, responses, samples = Span(len(signals), 60), signals.eda.responses, len(signals.eda.values)
    scr = responses.summed(samples)
    slope = np.diff(scr, append=scr[-1]) * EDA_HZ
    bend = np.diff(slope, append=slope[-1]) * EDA_HZ
    peaks, onsets = np.full((2, samples), np.nan)
    peaks[np.minimum(responses.onset + SHAPES.argmax(axis=1)[responses.shape], samples - 1)] = responses.amplitude_us
    onsets[responses.onset] = signals.eda.values[responses.onset]
    features = minute.summary("scr", scr) | minute.shape("scr", scr)
    features |= minute.summary("peak", peaks) | minute.summary("onset", onsets)
    for name, values in (("scr_slope", slope), ("scr_bend", bend)):
        features |= {f"{name}_mean": minute.mean(values), f"{name}_sd": minute.spread(values)}
    power = minute.mean(scr**2).clip(0)
    return (
        _heart_rate_variability(signals, minute)
        | features
        | {
            "scr_range": features["scr_max"] - features["scr_min"],
            "alsc": minute.mean(np.sqrt(1 + (slope / EDA_HZ) ** 2)) * 60 * EDA_HZ,
            "insc": minute.mean(scr) * 60 * EDA_HZ,
            "apsc": power,
            "rmsc": np.sqrt(power),
        }
    )


def sevil(signals: CleanSignals) -> Features:
    """Motion enters through ratios alone, as in the paper: it explains a rise, and is no sign of stress."""
    minute = Span(len(signals), 60)
    primary = {
        "eda": minute.mean(signals.eda.values),
        "eda_sd": minute.spread(signals.eda.values),
        "heart_rate": minute.mean(signals.heart_rate),
        "pulse_sd": minute.spread(signals.pulse.clean),
        "temperature": minute.mean(signals.temperature),
        "motion": minute.mean(signals.motion.swing_g),
    }
    logs = {name: np.log(values.clip(0) + 1e-3) for name, values in primary.items()}
    ratios = {f"{first}_over_{second}": logs[first] - logs[second] for first, second in combinations(logs, 2)}
    del logs["motion"]
    return _personal(logs | ratios, signals)


def iqbal(signals: CleanSignals) -> Features:
    minute = Span(len(signals), 60)
    features: Features = {}
    for name, rate in (("heart_rate", signals.heart_rate), ("breathing_rate", signals.breathing_rate)):
        features |= minute.summary(name, rate) | {f"{name}_slope": minute.slope(rate)}
    return _personal(features, signals)


def _heart_rate_variability(signals: CleanSignals, minute: Span) -> Features:
    intervals, changes = signals.pulse.intervals_ms, signals.pulse.interval_changes_ms
    relative = changes / (intervals - changes / 2)
    sdrr, sdsd, rmssd = minute.spread(intervals), minute.spread(changes), _rms(minute, changes)
    bands = {
        name: _rms(minute, band_pass(bridged(intervals), SLOTS_HZ, *band)) ** 2 for name, band in HRV_BANDS_HZ.items()
    }
    features = {
        "rr_mean": minute.mean(intervals),
        "rr_median": minute.median(intervals),
        **minute.shape("rr", intervals),
        "sdrr": sdrr,
        "sdsd": sdsd,
        "rmssd": rmssd,
        "sdrr_over_rmssd": sdrr / (rmssd + 1e-3),
        **{f"pnn{ms}": minute.mean(np.where(np.isnan(changes), np.nan, np.abs(changes) > ms)) for ms in (25, 50)},
        "sd1": sdsd / np.sqrt(2),
        "sd2": np.sqrt(np.maximum(2 * sdrr**2 - sdsd**2 / 2, 0)),
        "relative_rr_mean": minute.mean(relative),
        "relative_rr_median": minute.median(relative),
        "relative_rr_sd": minute.spread(relative),
        "relative_rr_rms": _rms(minute, relative),
        **bands,
        "lf_over_hf": bands["lf"] / (bands["hf"] + 1e-3),
    }
    sound = minute.mean(np.isfinite(changes) * 1.0) * 60 * SLOTS_HZ >= FEWEST_SOUND_BEATS
    return {name: np.where(sound, values, np.nan) for name, values in features.items()}


def _rms(span: Span, values: Floats) -> Floats:
    return np.sqrt(span.mean(values**2).clip(0))


def _personal(features: Features, signals: CleanSignals) -> Features:
    return {name: personal(values, signals.usable) for name, values in features.items()}

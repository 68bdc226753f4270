"""Breathing rate from the way breaths modulate the pulse wave."""

import numpy as np
from scipy.signal import find_peaks
from scipy.signal.windows import tukey

from analysis.arrays import Floats, frames
from analysis.signals.align import BVP_HZ
from analysis.signals.filters import band_pass
from analysis.signals.pulse import clean_pulse
from analysis.signals.spectra import likeliest_path, power_at, share_on_path, shares
from analysis.trips import WINDOW_S

RATES_PER_MINUTE = np.arange(6.0, 40.5, 0.5)
WORKING_HZ = 2
FRAME_S = 64
STEP_S = 4


def breathing_rate(bvp: Floats) -> Floats:
    """Breaths a minute around each window's middle; NaN where no rhythm shows."""
    seconds = len(bvp) // BVP_HZ
    pulse = clean_pulse(bvp)
    beats = find_peaks(pulse, height=0, distance=BVP_HZ // 3)[0]
    if len(beats) < 20:
        return np.full(seconds, np.nan)
    samples = np.arange(0, len(bvp), BVP_HZ // WORKING_HZ)
    modulations = [
        np.interp(samples, beats[1:], np.diff(beats)),
        np.interp(samples, beats, pulse[beats]),
        band_pass(bvp, BVP_HZ, 0.1, 0.6)[samples],
    ]
    spectra = np.mean([_spectra(modulation) for modulation in modulations], axis=0)
    path = likeliest_path(np.log(spectra + 5e-3), 0.1 * np.arange(7.0) ** 2)
    rate = np.where(share_on_path(spectra, path, 3) > 0.2, RATES_PER_MINUTE[path], np.nan)
    return np.repeat(rate, STEP_S)[:seconds]


def _spectra(modulation: Floats) -> Floats:
    length, lead = FRAME_S * WORKING_HZ, (FRAME_S - WINDOW_S) * WORKING_HZ // 2
    framed = frames(band_pass(modulation, WORKING_HZ, 0.12, 0.7), length, STEP_S * WORKING_HZ, lead)
    return shares(power_at(framed, WORKING_HZ, RATES_PER_MINUTE, tukey(length, 0.5)))

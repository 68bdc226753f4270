"""Heart rate from the pulse wave, tracked through wrist motion."""

import numpy as np
from scipy.signal.windows import tukey

from analysis.arrays import Floats, any_around, frames, mean_around
from analysis.signals.align import ACCELERATION_HZ, BVP_HZ
from analysis.signals.filters import band_pass
from analysis.signals.spectra import likeliest_path, power_at, share_on_path, shares
from analysis.trips import WINDOW_S

RATES_BPM = np.arange(40.0, 211.0)
WORKING_HZ = 16
FRAME_S = 8
STEP_S = 2


def clean_pulse(bvp: Floats) -> Floats:
    """Sevil's band-pass, at `BVP_HZ`."""
    return band_pass(bvp, BVP_HZ, 0.5, 3.5, order=4)


def heart_rate(bvp: Floats, acceleration: Floats | None) -> Floats:
    """Beats a minute around each window's middle; NaN where no steady pulse shows."""
    seconds = len(bvp) // BVP_HZ
    spectra = shares(_spectra(clean_pulse(bvp), BVP_HZ))
    if acceleration is not None:
        motion = sum(_spectra(band_pass(axis, ACCELERATION_HZ, 0.5, 3.5), ACCELERATION_HZ) for axis in acceleration.T)
        peak = np.max(motion, axis=1, keepdims=True)
        spectra = shares(spectra / (1 + 10 * motion / (peak + 2.0)))
    path = likeliest_path(np.log(spectra + 2e-3), 0.06 * np.arange(13.0) ** 2)
    steady = mean_around(share_on_path(spectra, path, 6), 3, 3) > 0.25
    second, frame_second = np.arange(seconds), np.arange(len(path)) * STEP_S
    per_second = bvp.reshape(-1, BVP_HZ)
    silent = ~(np.ptp(per_second, axis=1) > 0)
    usable = np.repeat(steady, STEP_S)[:seconds] & ~any_around(silent, 0, WINDOW_S - 1)
    return np.where(usable, np.interp(second, frame_second, RATES_BPM[path]), np.nan)


def _spectra(values: Floats, rate_hz: int) -> Floats:
    length = FRAME_S * WORKING_HZ
    lead = (FRAME_S - WINDOW_S) * WORKING_HZ // 2
    slow = np.r_[values[:: rate_hz // WORKING_HZ][-lead:], np.zeros(-lead)]
    return power_at(frames(slow, length, STEP_S * WORKING_HZ, 0), WORKING_HZ, RATES_BPM, tukey(length, 0.5))

"""Blinks and muscle, by wavelet-enhanced ICA (Castellanos and Makarov 2006, as in G. Lee 2022, section 6.2.2).

Within each independent component, only the wavelet coefficients that stand out are taken for artifact, so the EEG
that shares the component stays.
"""

import warnings
from dataclasses import replace
from functools import partial

import numpy as np
import pywt
from scipy.ndimage import maximum_filter1d

from analysis.arrays import Floats, Progress, no_progress
from analysis.eeg.blocks import live_columns, without
from analysis.recording import Eeg

WAVELET = "sym4"
MAD_OF_NORMAL = 0.6745
# Thresholds in robust standard deviations of each band. A burst of alpha waves seldom reaches the first.
EVENT_FROM = 8
PART_OF_IT_FROM = 2
EVENT_S = 0.8


def remove_blinks_and_muscle(eeg: Eeg, progress: Progress = no_progress) -> Eeg:
    """The EEG's drift must be filtered out first."""
    find = partial(_artifact, eeg.columns(eeg.scalp), eeg.rate_hz)
    return replace(eeg, values=without(find, eeg.values, eeg.rate_hz, progress))


def _artifact(scalp: list[int], rate_hz: float, block: Floats) -> Floats:
    from sklearn.decomposition import FastICA  # Slow to import, and needed only for EEG.

    artifact, live = np.zeros_like(block), live_columns(block, scalp)
    if live:
        centred = block[:, live] - block[:, live].mean(axis=0)
        spreads = np.linalg.svd(centred, compute_uv=False)
        ica = FastICA(int(np.sum(spreads > 1e-4 * spreads[0])), max_iter=60, tol=1e-3, random_state=0)
        with warnings.catch_warnings(action="ignore"):  # Gaussian components never converge, which is harmless.
            components = ica.fit_transform(centred)
        artifact[:, live] = np.apply_along_axis(_outstanding, 0, components, rate_hz) @ ica.mixing_.T
    return artifact


def _outstanding(component: Floats, rate_hz: float) -> Floats:
    levels = round(np.log2(rate_hz)) - 2  # Down to about 2 Hz
    padded = np.pad(component, (0, -len(component) % 2**levels), "reflect")
    bands = np.array(pywt.swt(padded, WAVELET, levels, trim_approx=True, norm=True))
    size = np.abs(bands) / (np.median(np.abs(bands), axis=1, keepdims=True) / MAD_OF_NORMAL + 1e-12)
    near = maximum_filter1d(size, round(EVENT_S * rate_hz), axis=1)
    kept = bands * ((near.max(axis=0) > EVENT_FROM) & (near > PART_OF_IT_FROM))
    return np.asarray(pywt.iswt(list(kept), WAVELET, norm=True)[: len(component)])

"""Take motion out of EEG, with electrodes that record motion alone (G. Lee 2022, section 2.3; Lee, Bae and Lee)."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import scipy
from scipy.ndimage import convolve1d

from analysis.arrays import Floats, Progress, no_progress
from analysis.eeg.blocks import live_columns, without
from analysis.eeg.constrained_ica import Spectra, motion_component, pattern_of
from analysis.recording import Eeg
from analysis.series.filters import low_pass

FRAME_S = 2
DRIFT_BELOW_HZ = 0.25
# The band used to detect motion: above the drift and below the mains hum, which all electrodes share.
TELLING_HZ = (0.75, 40)
BANDS_HZ = (0, 2, 4, 8, 14, 30, 45, np.inf)
LEFTOVER_BANDS_HZ = (0, 4, 8, 16, 45, np.inf)
LEFTOVER_FRAMES = 13
# Thresholds on the squared z-score of the scalp-reference correlation. Chance seldom reaches them.
LINKED_FROM = 12
LEFT_OVER_FROM = 3
SECOND_MOTION_FROM = 0.03


def remove_motion(eeg: Eeg, progress: Progress = no_progress) -> Eeg:
    """Remove motion artifacts.

    With as many references as scalp channels, they are paired in order. Otherwise each reference is applied to every
    channel.
    """
    if not eeg.references:
        return eeg
    find = partial(_artifact, eeg.columns(eeg.scalp), eeg.columns(eeg.references), eeg.rate_hz)
    return replace(eeg, values=without(find, eeg.values, eeg.rate_hz, progress))


def _artifact(scalp: list[int], references: list[int], rate_hz: float, block: Floats) -> Floats:
    frame = 2 * round(FRAME_S * rate_hz / 2)
    transform = scipy.signal.ShortTimeFFT(np.sqrt(scipy.signal.get_window("hann", frame)), frame // 2, rate_hz)
    drift = np.apply_along_axis(low_pass, 0, block, rate_hz, DRIFT_BELOW_HZ)
    fast = block - drift
    spectra = transform.stft(fast.T).transpose(1, 2, 0)
    clean, hz, slow = spectra.copy(), transform.f, np.zeros_like(block)
    groups = [[column] for column in scalp] if len(scalp) == len(references) else [scalp] * len(references)
    served = [
        (own, reference)
        for group, reference in zip(groups, references, strict=True)
        if (own := live_columns(block, group)) and live_columns(block, [reference])
    ]
    steps = [(group, spectra[..., reference]) for group, reference in served]
    live = live_columns(block, scalp)
    common = _common_to(spectra[..., live], spectra[..., [reference for _, reference in served]])
    for group, motion in steps if common is None else [(live, common)]:
        if _moving(clean[..., group], motion, hz):
            clean[..., group] -= _by_ica(clean[..., group], motion, hz)
    for group, motion in steps:
        if _moving(spectra[..., group], motion, hz):
            clean[..., group] -= _left_over(clean[..., group], motion, hz)
    artifact = transform.istft((spectra - clean).transpose(2, 0, 1), k1=len(block)).T
    for group, reference in served:
        gains = fast[:, reference] @ artifact[:, group] / np.sum(fast[:, reference] ** 2)
        slow[:, group] += _slow_part(drift[:, group] - slow[:, group], drift[:, reference], gains)
    return np.asarray(artifact + slow)


def _common_to(scalp: Spectra, references: Spectra) -> Spectra | None:
    """The best combination of the references if they all follow one motion; otherwise None."""
    if min(scalp.shape[2], references.shape[2]) < 2:
        return None
    scaled = references / np.linalg.norm(references, axis=(0, 1))
    _, strengths, mixes = np.linalg.svd(np.tensordot(scalp.conj(), scaled, ((0, 1), (0, 1))).real)
    return scaled @ mixes[0] if strengths[1] < SECOND_MOTION_FROM * strengths[0] else None


def _by_ica(scalp: Spectra, reference: Spectra, hz: Floats) -> Spectra:
    artifact, pattern = np.zeros_like(scalp), pattern_of(scalp[_telling(hz)], reference[_telling(hz)])
    for band in _bands(hz, BANDS_HZ):
        artifact[band] = motion_component(scalp[band], reference[band], pattern)[..., None] * pattern
    return artifact


def _moving(scalp: Spectra, reference: Spectra, hz: Floats) -> bool:
    """Whether the scalp correlates with the reference in any band. If not, nothing is subtracted."""
    bands = [band & _telling(hz) for band in _bands(hz, BANDS_HZ)]
    return any(_linked(scalp[band], reference[band]) for band in bands if band.any())


def _telling(hz: Floats) -> np.ndarray:
    return (hz > TELLING_HZ[0]) & (hz < TELLING_HZ[1])


def _linked(scalp: Spectra, reference: Spectra) -> bool:
    products = (scalp * reference.conj()[..., None]).reshape(-1, scalp.shape[2])
    cross = np.abs(products.sum(axis=0)) ** 2
    # A single jolt gives too few terms for a high z-score, but explains most of the power.
    explained = cross / (np.sum(np.abs(scalp) ** 2, axis=(0, 1)) * np.sum(np.abs(reference) ** 2) + 1e-18)
    return bool(np.any((cross > LINKED_FROM * np.sum(np.abs(products) ** 2, axis=0)) | (explained > 0.4)))


def _left_over(scalp: Spectra, reference: Spectra, hz: Floats) -> Spectra:
    """The residual artifact that one fixed spatial pattern misses, by local regression on the reference.

    It comes from electrodes that lag each other, and from contact that changes from second to second.
    """

    def nearby(values: np.ndarray) -> np.ndarray:
        return convolve1d(values.sum(axis=0), np.hanning(LEFTOVER_FRAMES), axis=0, mode="constant")

    artifact = np.zeros_like(scalp)
    for band in _bands(hz, LEFTOVER_BANDS_HZ):
        motion = reference[band][..., None]
        cross = nearby(scalp[band] * motion.conj())
        fitted = motion * cross / (nearby(np.abs(motion) ** 2) + 1e-18)
        by_chance = nearby(np.abs((scalp[band] - fitted) * motion) ** 2) + 1e-18
        link = np.mean(np.abs(cross) ** 2 / by_chance, axis=1, keepdims=True)
        artifact[band] = fitted * (1 - LEFT_OVER_FROM / np.maximum(link, LEFT_OVER_FROM))
    return artifact


def _slow_part(drift: Floats, reference: Floats, gains: Floats) -> Floats:
    """The part of the drift that is due to motion.

    Any two drifts correlate by chance, so a channel is corrected only if the gains fitted to the faster motion also
    explain half of its drift's variance.
    """
    reference = reference - reference.mean()
    explained = (drift - np.outer(reference, gains)).var(axis=0) < 0.5 * drift.var(axis=0)
    return np.outer(reference, explained * (reference @ drift) / (reference @ reference + 1e-18))


def _bands(hz: Floats, edges: tuple[float, ...]) -> list[np.ndarray]:
    return [band for low, high in pairwise(edges) if (band := (hz >= low) & (hz < high)).any()]

"""The one independent component that is most like a motion reference (G. Lee 2022, section 2.3.1).

Signals are short-time spectra, as (frequency, frame[, channel]). There are two estimates of the motion. The reference
electrode holds no EEG, but has noise of its own. The best weighted sum of the scalp channels shows the motion as it
reached the scalp, but holds some EEG. The component is constrained to the line between the two, and is the least
Gaussian point on it.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigvalsh, null_space

from analysis.arrays import Floats

Spectra = NDArray[np.complexfloating[Any, Any]]
# The EEG power that neighbouring electrodes share, as a multiple of each one's independent power.
SHARED_EEG = 3.0
MOST_EEG = 1.5
LEAST_EEG = 0.5
QUIET = 0.1


def pattern_of(scalp: Spectra, reference: Spectra) -> Floats:
    """The spatial pattern: a unit vector of how strongly the motion reaches each channel."""
    cross = np.tensordot(reference.conj(), scalp, 2)
    return np.asarray(np.linalg.svd(np.column_stack([cross.real, cross.imag]))[0][:, 0])


def motion_component(scalp: Spectra, reference: Spectra, pattern: Floats) -> Spectra:
    """The motion component in one frequency band. Multiplied by `pattern`, it gives the artifact."""
    gains = np.tensordot(reference.conj(), scalp, 2) / _power(reference) / reference.size
    if len(pattern) == 1:
        return np.asarray(reference * (gains @ pattern))
    rest = (scalp - reference[..., None] * gains).reshape(-1, len(pattern))
    covariance = (rest.T @ rest.conj()).real / len(rest)
    covariance += (1e-9 * np.trace(covariance) + 1e-18) * np.eye(len(pattern))
    weights = np.linalg.solve(covariance, pattern)
    weights /= weights @ pattern
    from_scalp, from_reference = scalp @ weights, reference * (gains @ weights)
    # The two estimates differ by EEG, which must be kept, or by noise in the reference.
    difference, eeg_power = from_scalp - from_reference, _eeg_power_along(pattern, covariance)
    least, most = (min(times * eeg_power / _power(difference), 1) for times in (LEAST_EEG, MOST_EEG))
    kept = np.linspace(least, most, 7)
    component = min((from_scalp - share * difference for share in kept), key=_gaussianity)
    # While the wearer is still, the component is no stronger than EEG, so it is faded out.
    local = np.convolve(np.mean(np.abs(component) ** 2, axis=0), [0.25, 0.5, 0.25], "same")
    return np.asarray(component * np.clip(local / (0.75 * min(eeg_power, _power(difference)) + 1e-18) - 1, 0, 1))


def _eeg_power_along(pattern: Floats, covariance: Floats) -> float:
    """The EEG power along the motion's pattern, estimated from the directions orthogonal to it."""
    usual, others = np.eye(len(pattern)) + SHARED_EEG, null_space(pattern[None])
    own = np.median(eigvalsh(others.T @ covariance @ others, others.T @ usual @ others))
    return float(own / (pattern @ np.linalg.solve(usual, pattern)))


def _gaussianity(values: Spectra) -> float:
    """The contrast function of complex FastICA. Mixing anything into a source raises it."""
    return float(np.log(QUIET + np.abs(values) ** 2 / _power(values)).mean())


def _power(values: Spectra) -> float:
    return float(np.mean(np.abs(values) ** 2)) + 1e-18

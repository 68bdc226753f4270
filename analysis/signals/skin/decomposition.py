"""Skin responses as a sparse sum of known shapes, found by matching pursuit (G. Lee 2022, section 2.2)."""

from dataclasses import dataclass, fields

import numpy as np
import scipy

from analysis.arrays import Bools, Floats, Ints, any_around, mean_around
from analysis.series.alignment import EDA_HZ
from analysis.trips import WINDOW_S

SHAPE_S = 40
SMALLEST_US = 0.01
SMALLEST_SHARE = 0.005
ROUNDS = 4


def skin_response(since_onset_s: Floats, rise_s: float = 0.75, decay_s: float = 4.0) -> Floats:
    """The two-exponential shape of a skin response, with a peak of 1."""
    elapsed = np.maximum(since_onset_s, 0)
    peak_s = np.log(decay_s / rise_s) * rise_s * decay_s / (decay_s - rise_s)
    height = np.exp(-peak_s / decay_s) - np.exp(-peak_s / rise_s)
    return np.asarray((np.exp(-elapsed / decay_s) - np.exp(-elapsed / rise_s)) / height)


SHAPES = np.array(
    [
        skin_response(np.arange(SHAPE_S * EDA_HZ) / EDA_HZ, rise_s, decay_s)
        for rise_s in (0.75, 1.6)
        for decay_s in (2, 4, 8)
    ]
)
SLOPES = np.diff(SHAPES)
NORMS = np.linalg.norm(SLOPES, axis=1)


@dataclass(frozen=True)
class SkinResponses:
    """In order of time. `onset` is a sample number, and `shape` a row of `SHAPES`."""

    onset: Ints
    amplitude_us: Floats
    shape: Ints

    def __len__(self) -> int:
        return len(self.onset)

    def __getitem__(self, which: Bools | Ints) -> "SkinResponses":
        return SkinResponses(*(getattr(self, field.name)[which] for field in fields(self)))

    def summed(self, samples: int) -> Floats:
        """The EDA that these responses alone would give."""
        at = self.onset[:, None] + np.arange(SHAPES.shape[1])
        heights = SHAPES[self.shape] * self.amplitude_us[:, None]
        return np.bincount(at.ravel(), heights.ravel(), samples)[:samples].astype(float)

    def intensity_and_variability(self, samples: int, span_s: int = WINDOW_S) -> tuple[Floats, Floats]:
        """S_int and S_var for each window: the mean and the standard deviation of the summed responses, in µS."""
        summed, margin = self.summed(samples), (span_s - WINDOW_S) * EDA_HZ // 2
        mean, square = (mean_around(summed**power, margin, WINDOW_S * EDA_HZ - 1 + margin) for power in (1, 2))
        return mean[::EDA_HZ], np.sqrt(np.maximum(square - mean**2, 0))[::EDA_HZ]


def decompose(eda: Floats) -> SkinResponses:
    """Fit responses to the EDA's slope, where the tonic level nearly vanishes. Each round adds well-separated ones."""
    smallest = np.maximum(SMALLEST_US, SMALLEST_SHARE * eda)
    responses = SkinResponses(np.empty(0, int), np.empty(0), np.empty(0, int))
    for _ in range(ROUNDS):
        slope, taken = _unexplained_slope(eda, responses), np.zeros(len(eda), bool)
        taken[responses.onset] = True
        fits = np.array([np.correlate(slope, row, "valid") for row in SLOPES / NORMS[:, None]])
        onset = scipy.signal.find_peaks(fits.max(axis=0), height=0, distance=4 * EDA_HZ)[0]
        onset = onset[~any_around(taken, EDA_HZ + 2, EDA_HZ + 2)[onset]]
        found = _best_shapes(onset, fits[:, onset].T)
        both = map(np.concatenate, zip(vars(responses).values(), vars(found).values(), strict=True))
        responses = SkinResponses(*both)
        responses = responses[np.argsort(responses.onset)]
        responses = _refitted(eda, responses[responses.amplitude_us >= smallest[responses.onset]])
    return responses[responses.amplitude_us >= smallest[responses.onset]]


def _refitted(eda: Floats, responses: SkinResponses) -> SkinResponses:
    """Refit the even and then the odd responses, because one that is fitted alone absorbs part of its neighbours."""
    for turn in (slice(0, None, 2), slice(1, None, 2)):
        onset = responses.onset[turn]
        own = responses.amplitude_us[turn, None] * SLOPES[responses.shape[turn]]
        slopes = _unexplained_slope(eda, responses)[onset[:, None] + np.arange(SLOPES.shape[1])] + own
        better = _best_shapes(onset, slopes @ SLOPES.T / NORMS)
        responses.amplitude_us[turn], responses.shape[turn] = better.amplitude_us, better.shape
    return responses


def _unexplained_slope(eda: Floats, responses: SkinResponses) -> Floats:
    return np.r_[np.diff(eda - responses.summed(len(eda))), np.zeros(SLOPES.shape[1])]


def _best_shapes(onset: Ints, fits: Floats) -> SkinResponses:
    shape = fits.argmax(axis=1)
    return SkinResponses(onset, fits.max(axis=1).clip(0) / NORMS[shape], shape)

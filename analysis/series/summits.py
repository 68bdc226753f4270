"""The peaks of a series, as `scipy.signal.find_peaks` gives them, without the time that its import takes."""

import numba
import numpy as np

from analysis.arrays import Bools, Floats, Ints


def summits(values: Floats, height: float = -np.inf, distance: int = 1) -> Ints:
    """The middle of each top that reaches `height`. Of two that are less than `distance` apart, the higher stays."""
    slopes = np.diff(values)
    changes = np.flatnonzero(slopes)
    tops = np.flatnonzero((slopes[changes[:-1]] > 0) & (slopes[changes[1:]] < 0))
    peaks = (changes[tops] + 1 + changes[tops + 1]) // 2
    peaks = peaks[values[peaks] >= height]
    return peaks[_apart(peaks, np.argsort(-values[peaks], kind="stable"), distance)]


@numba.njit(cache=True)
def _apart(peaks: Ints, highest_first: Ints, distance: int) -> Bools:
    kept = np.ones(len(peaks), np.bool_)
    for peak in highest_first:
        if kept[peak]:
            for step in (-1, 1):
                other = peak + step
                while 0 <= other < len(peaks) and abs(peaks[other] - peaks[peak]) < distance:
                    kept[other] = False
                    other += step
    return kept

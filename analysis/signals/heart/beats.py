"""Find single heart beats, and the intervals that are reliable enough for heart-rate variability."""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy.ndimage import maximum_filter1d

from analysis.arrays import Bools, Floats, Ints, any_around
from analysis.series.alignment import BVP_HZ
from analysis.series.filters import running_percentile

SLOTS_HZ = 4  # Intervals are stored in slots of 1/4 s, too short to hold two beats.
STILL_BELOW_G = 0.03


@dataclass(frozen=True)
class Beats:
    """For each beat: the index of its peak, its time at sub-sample precision, and its height."""

    sample: Ints
    time_s: Floats
    height: Floats


def find_beats(wave: Floats, heart_rate: Floats) -> Beats:
    """The peaks that are the highest within 0.6 of a beat interval to either side, which excludes dicrotic peaks."""
    peaks = scipy.signal.find_peaks(wave, height=0, distance=BVP_HZ // SLOTS_HZ + 1)[0]
    reach = 0.6 * 60 * BVP_HZ / np.nan_to_num(heart_rate[peaks // BVP_HZ], nan=90)
    height, near = wave[peaks], np.diff(peaks) < reach[1:]
    overtopped = np.zeros(len(peaks), bool)
    overtopped[:-1] |= near & (height[:-1] < height[1:])
    overtopped[1:] |= near & (height[1:] <= height[:-1])
    peaks = peaks[~overtopped]
    # A parabola through three samples places the peak more finely than the 16 ms between them.
    before, at, after = wave[peaks - 1], wave[peaks], wave[peaks + 1]
    offset = (after - before) / np.maximum(2 * (2 * at - before - after), 1e-12)
    return Beats(peaks, (peaks + offset.clip(-0.5, 0.5)) / BVP_HZ, at)


def sound_intervals(beats: Beats, heart_rate: Floats, swing_g: Floats) -> tuple[Floats, Floats]:
    """Reliable beat intervals and their successive differences, in ms, in the slot where each ends; NaN elsewhere."""
    intervals, changes = np.full((2, len(heart_rate) * SLOTS_HZ), np.nan)
    if len(beats.sample) < 3:
        return intervals, changes
    second = beats.sample // BVP_HZ
    interval_ms = 1000 * np.diff(beats.time_s, prepend=np.nan)
    moved = maximum_filter1d(np.nan_to_num(swing_g), 3)[second] > STILL_BELOW_G
    odd: Bools = (
        moved
        | ~(np.abs(interval_ms * heart_rate[second] / 60_000 - 1) < 0.25)
        | (np.abs(beats.height / running_percentile(beats.height + 1e-12, 50, 11) - 1) > 0.5)
    )
    # A beat out of place spoils the intervals on both sides of it.
    interval_ms[any_around(odd, 1, 1)] = np.nan
    slot = beats.sample * SLOTS_HZ // BVP_HZ
    intervals[slot], changes[slot] = interval_ms, np.diff(interval_ms, prepend=np.nan)
    return intervals, changes

"""Skin conductance: find where contact was disturbed, and filter the rest (G. Lee 2022, section 2.2.1)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pywt
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d

from analysis.arrays import Bools, Floats, bridged, shifted
from analysis.series.alignment import EDA_HZ
from analysis.series.filters import low_pass, running_percentile, savitzky_golay
from analysis.signals.skin.contact import Contact, repair_contact
from analysis.signals.skin.decomposition import SkinResponses, decompose
from analysis.signals.steps import DEFAULT_STEPS, Steps

# Changes are judged relative to the level plus this, so that sensor noise on dry skin stays small.
LEVEL_FLOOR_US = 0.1
# Sweat dries over seconds and builds up over one or more; faster changes are the electrodes moving.
STEEPEST_FALL = 0.047  # µS per half second, divided by sqrt(1 + level in µS)
STEEPEST_RISE_PER_SAMPLE = 0.35
FASTEST_RECOVERY = 0.25  # The share of a response that can decay in half a second
TONIC_BELOW_HZ = 0.05


@dataclass(frozen=True)
class CleanEda:
    """At `EDA_HZ`, in µS. `values` has no NaN: gaps are bridged, and losses of contact repaired."""

    raw: Floats
    values: Floats
    artifact: Bools
    contact: Contact | None = None

    @property
    def dip(self) -> Bools:
        return self.artifact if self.contact is None else self.contact.dip

    @property
    def lost(self) -> Bools:
        return self.artifact if self.contact is None else self.contact.lost

    @cached_property
    def tonic(self) -> Floats:
        return low_pass(self.values, EDA_HZ, TONIC_BELOW_HZ)

    @property
    def phasic(self) -> Floats:
        """The fast part of the EDA, as left by Lee's high-pass filter."""
        return self.values - self.tonic

    @cached_property
    def responses(self) -> SkinResponses:
        return decompose(self.values)


def relative(eda: Floats) -> Floats:
    """EDA on a scale where a difference of 0.1 is about a tenth of the level."""
    return np.log(np.maximum(eda, 0) + LEVEL_FLOOR_US)


def clean_eda(raw: Floats, steps: Steps = DEFAULT_STEPS) -> CleanEda:
    artifact = mark_artifacts(bridged(raw))
    contact = repair_contact(bridged(raw), artifact)
    values = contact.level
    if steps.smoothing:
        values = savitzky_golay(values, 5, 11)
    if steps.eda_average:
        values = uniform_filter1d(values, 3, mode="nearest")
    if steps.eda_wavelet:
        values = _without_jolts(values)
    return CleanEda(raw, values, artifact, contact)


def mark_artifacts(eda: Floats) -> Bools:
    earlier = shifted(eda, -2)
    raised = np.maximum(earlier - shifted(median_filter(eda, 20 * EDA_HZ + 1, mode="nearest"), -10 * EDA_HZ), 0)
    allowed = STEEPEST_FALL * np.sqrt(1 + np.maximum(maximum_filter1d(eda, 9), 0))
    jumps = relative(eda) - relative(shifted(eda, -1)) > STEEPEST_RISE_PER_SAMPLE
    return np.asarray((earlier - eda > np.maximum(allowed, FASTEST_RECOVERY * np.minimum(raised, eda / 3))) | jumps)


def _without_jolts(values: Floats) -> Floats:
    """Clip the stationary wavelet details above 0.5 Hz to four times their median size in the minute around them."""
    margin = 2 * EDA_HZ  # The transform wraps around.
    slow, *details = pywt.swt(np.pad(values, margin, "edge"), "haar", level=2, trim_approx=True)
    limits = [4 * running_percentile(np.abs(detail), 50, 60 * EDA_HZ + 1) for detail in details]
    kept = [np.clip(detail, -limit, limit) for detail, limit in zip(details, limits, strict=True)]
    return np.asarray(pywt.iswt([slow, *kept], "haar")[margin:-margin])

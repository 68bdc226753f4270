"""Skin conductance: find where contact was disturbed, and smooth the rest."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from analysis.arrays import Bools, Floats, any_around, bridged, shifted
from analysis.signals.align import EDA_HZ
from analysis.signals.filters import low_pass

# Changes are judged relative to the level plus this, so that sensor noise on dry skin stays small.
LEVEL_FLOOR_US = 0.1
# Sweat dries over seconds and builds up over one or more; faster changes are the electrodes moving.
STEEPEST_FALL_PER_S = 0.25
STEEPEST_RISE_PER_SAMPLE = 0.35


@dataclass(frozen=True)
class CleanEda:
    """At `EDA_HZ`. `values` is in µS and has no NaN: gaps and artifacts are bridged."""

    values: Floats
    artifact: Bools


def relative(eda: Floats) -> Floats:
    """EDA on a scale where a difference of 0.1 is about a tenth of the level."""
    return np.log(np.maximum(eda, 0) + LEVEL_FLOOR_US)


def clean_eda(raw: Floats) -> CleanEda:
    despiked = median_filter(bridged(raw), 5, mode="mirror")
    level = relative(despiked)
    falls = level - shifted(level, EDA_HZ) > STEEPEST_FALL_PER_S
    jumps = shifted(level, 1) - level > STEEPEST_RISE_PER_SAMPLE
    artifact = any_around(falls, EDA_HZ, 0) | any_around(jumps, 2, 2)
    return CleanEda(low_pass(np.where(artifact, np.nan, despiked), EDA_HZ, 1.0), artifact)

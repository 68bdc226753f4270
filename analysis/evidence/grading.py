"""Evidence: a graded score of how strongly a rise in skin conductance indicates a stimulus.

Real responses are about 2 % of the level, and no single threshold separates them from spontaneous fluctuation. So a
rise is divided by the local noise from all sources, which gives its size, and the result stays continuous.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from analysis.arrays import Bools, Floats, any_around, bridged, mean_around, shifted
from analysis.series.alignment import EDA_HZ
from analysis.series.filters import running_percentile
from analysis.signals.quality import LOWEST_SKIN_US
from analysis.signals.skin.eda import CleanEda

GRADING_FILE = Path(__file__).with_suffix(".json")
# A cap, so that a few huge responses cannot make a hotspot alone.
MOST_EVIDENCE = 4.0
_LEVEL_FLOOR_US = 0.01
_LEAST_CHANCE_SHARE = 0.005
_SENSOR_STEP_US = 0.0013
_USUAL_OVER_S = 180
_BEFORE_S = 4
_TREND_OVER_S = 8
# A higher weight would favour standing still, which is what people in a laboratory do during stimuli.
_JITTER_WEIGHT = 6
_CREEP_S = 25
_CREEP_SHARE = 0.4


@dataclass(frozen=True)
class Grading:
    """What `python -m ingest.train_evidence` learns from real stimuli.

    A response starts `latency_s` after its cause, rises for `rise_s`, and stays high for `held_s`. `large` is the ratio
    of rise to noise that one window in fifty reaches.
    """

    latency_s: float
    rise_s: float
    held_s: float
    large: float

    def rise(self, eda: CleanEda) -> Floats:
        """For each sample, the relative rise in level of a response that starts there."""
        level, first, held = _logarithm(eda.values), round(self.rise_s * EDA_HZ), round(self.held_s * EDA_HZ)
        # A rise must exceed the recent maximum and stay there, which rules out spikes and oscillations.
        recent, earlier = (
            _ahead(maximum_filter1d, level[::-1], span_s * EDA_HZ)[::-1] for span_s in (_BEFORE_S, _CREEP_S)
        )
        # Recovery from a deep contact dip may stall, so there a rise must also exceed the level before the dip.
        before = np.where(any_around(eda.dip & (eda.raw < eda.values / 2), _CREEP_S * EDA_HZ // 2, 0), earlier, recent)
        after = shifted(_ahead(minimum_filter1d, level, held), first)
        trend = np.maximum(level - shifted(level, -_TREND_OVER_S * EDA_HZ), 0) / _TREND_OVER_S
        rise = np.maximum(after - before - trend * self.rise_s / 2, 0)
        return np.where(_may_be_contact(eda, rise, first + held), 0, rise)

    def sizes(self, eda: CleanEda) -> Floats:
        """For each sample, its rise divided by the wearer's local noise, scaled so that 1 is a large response."""
        return self.sizes_of(self.rise(eda), eda)

    def sizes_of(self, rise: Floats, eda: CleanEda) -> Floats:
        level, raw = _logarithm(eda.values), _logarithm(bridged(eda.raw))
        changes = np.abs(shifted(level, 2 * EDA_HZ) - level)[::EDA_HZ]
        usual = running_percentile(changes, 90, _USUAL_OVER_S + 1).repeat(EDA_HZ)
        jitter = mean_around(np.abs(raw - uniform_filter1d(raw, EDA_HZ + 1)), 3 * EDA_HZ, 6 * EDA_HZ)
        # The tail of the recovery from a dip is too slow to detect, but still adds to a rise.
        creep = _CREEP_SHARE * mean_around(np.where(eda.dip, -np.expm1(raw - level), 0), _CREEP_S * EDA_HZ, 0)
        step = _SENSOR_STEP_US / np.exp(level)
        chance = np.sqrt(usual**2 + (_JITTER_WEIGHT * jitter) ** 2 + creep**2 + step**2 + _LEAST_CHANCE_SHARE**2)
        return np.asarray(rise / chance / self.large)

    def at_cause(self, sizes: Floats) -> Floats:
        """For each window, the largest size among the responses that were caused within half a second of its start."""
        lead = round(self.latency_s * EDA_HZ) - EDA_HZ // 2
        return np.asarray(shifted(sizes, lead).reshape(-1, EDA_HZ).max(axis=1))

    def evidence(self, eda: CleanEda) -> Floats:
        return evidence_of(self.at_cause(self.sizes(eda)))


@cache
def learned_grading() -> Grading:
    return Grading(**json.loads(GRADING_FILE.read_text()))


def evidence_of(sizes: Floats) -> Floats:
    """0 without a rise, and 1 for a large one."""
    return np.minimum(np.log2(1 + sizes**2), MOST_EVIDENCE)


def _ahead(extreme: Callable[..., Floats], values: Floats, samples: int) -> Floats:
    return extreme(values, samples + 1, origin=-((samples + 1) // 2))


def _logarithm(eda: Floats) -> Floats:
    return np.log(np.maximum(eda, 0) + _LEVEL_FLOOR_US)


def _may_be_contact(eda: CleanEda, rise: Floats, samples: int) -> Bools:
    """Mask of the rises that may be contact artifacts.

    They touch a dip or a gap, start from near zero, or are faster or larger than a skin response can be.
    """
    raw = bridged(eda.raw)
    steps = _logarithm(shifted(raw, 1)) - _logarithm(raw)
    # Start two samples early, because smoothing spreads a jump over the samples after it.
    quickest = _ahead(maximum_filter1d, shifted(steps, -2), samples + 2)
    unsound = eda.dip | (raw < LOWEST_SKIN_US) | (np.isnan(eda.raw) & np.isnan(shifted(eda.raw, 1)))
    sudden = quickest > np.maximum(0.75 * rise, 0.05)
    return np.asarray(any_around(unsound, EDA_HZ, samples) | any_around(rise > np.log(2), samples, samples) | sudden)

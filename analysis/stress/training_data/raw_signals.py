"""The raw samples of a window, as the wrist networks see them (G. Lee 2022, section 4.3.1)."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from analysis.arrays import Bools, Floats, Ints, bridged, mean_around, shifted
from analysis.networks.shapes import Stream
from analysis.series.alignment import EDA_HZ, RHYTHM_HZ
from analysis.signals.cleaning import CleanSignals
from analysis.signals.skin.eda import relative
from analysis.stress.features.arousal import by_exertion, exerting
from analysis.stress.training_data.feature_table import Examples, examples_of, labelled
from analysis.stress.training_data.labels import LabelledWearing
from analysis.trips import WINDOW_S

NEAR_S = 13
SLOW_STEP_S = 5
SKIN = Stream(3, NEAR_S * EDA_HZ, 3 * EDA_HZ, (9, 7, 3), 8)
PULSE = Stream(1, NEAR_S * RHYTHM_HZ, 3 * RHYTHM_HZ, (13, 7, 5, 3, 3), 4)
SLOW = Stream(3, 52, 12, (9, 7, 3), 16)
STREAMS = (SKIN, PULSE, SLOW)
SPAN_S = SLOW.samples * SLOW_STEP_S
MOST_UNLABELLED = 6000


class Samples:
    """Lee's 13 s of EDA, temperature and pulse wave, and the four minutes around them at a sample every 5 s.

    Levels are robust z-scores within the wearer, and a missing signal is zero.
    """

    def __init__(self, signals: CleanSignals):
        self.eda = relative(signals.eda.values)
        level = self.eda.reshape(-1, EDA_HZ).mean(axis=1)
        scaled = by_exertion(
            {"eda": (level, 0.02), "heart": (signals.heart_rate, 1.5)}, exerting(signals), signals.usable
        )
        self.level, self.heart = (np.nan_to_num(scaled[name]) for name in ("eda", "heart"))
        self.slow_eda = mean_around(level, 2, 2)
        # People differ greatly in how much their skin responds, so changes are scaled by the wearer's typical change.
        self.near_unit = _usual_change(level, signals.usable, over_s=3, least=0.002)
        self.slow_unit = _usual_change(level, signals.usable, over_s=60, least=0.01)
        self.temperature = np.interp(
            np.arange(len(self.eda)) / EDA_HZ, np.arange(len(signals)), bridged(signals.temperature)
        )
        self.pulse = np.nan_to_num(signals.pulse.clean)

    def at(self, windows: Ints) -> Floats:
        """A row for each window."""
        middle = windows[:, None] + WINDOW_S // 2

        def around(values: Floats, samples: int, step: int = 1) -> Floats:
            first = middle * (len(values) // len(self.level)) - samples * step // 2
            return np.take(values, first + step * np.arange(samples), mode="clip")

        def course(values: Floats, unit: float) -> Floats:
            return np.arcsinh((values - values.mean(axis=1, keepdims=True)) / unit)

        pulse = around(self.pulse, PULSE.samples)
        channels = [
            around(self.level, NEAR_S).repeat(EDA_HZ, axis=1),
            course(around(self.eda, SKIN.samples), self.near_unit),
            course(around(self.temperature, SKIN.samples), 0.1),
            pulse / (pulse.std(axis=1, keepdims=True) + 1e-6),
            around(self.level, SLOW.samples, SLOW_STEP_S),
            course(around(self.slow_eda, SLOW.samples, SLOW_STEP_S), self.slow_unit),
            around(self.heart, SLOW.samples, SLOW_STEP_S),
        ]
        return np.hstack(channels).astype(np.float16)


def _usual_change(level: Floats, usable: Bools, over_s: int, least: float) -> float:
    changes = np.abs(shifted(level, over_s) - level)[usable]
    return max(float(np.percentile(changes, 60)), least) if len(changes) else least


def sampled_examples(wearings: Iterable[LabelledWearing], unlabelled: bool) -> Examples:
    """Examples with a column `samples`. Unlabelled rows are subsampled, as a large study's would not fit in memory."""
    rng, known, periods = np.random.default_rng(0), [], 0
    others: list[Examples] = []
    for wearing in wearings:
        rows = examples_of([wearing], [], unlabelled)
        if rows.empty:
            continue
        samples = Samples(wearing.signals).at(rows.time.to_numpy() - wearing.signals.start)
        rows = rows.assign(samples=[row.copy() for row in samples], lot=rng.random(len(rows)))
        known.append(labelled(rows.assign(period=rows.period + periods)))
        others = [pd.concat([*others, rows[rows.stress.isna()]]).nsmallest(MOST_UNLABELLED, "lot")]
        periods += len(wearing.labels)
    if not known:
        return examples_of([], [])
    return pd.concat(known + others).drop(columns="lot").sort_values(["person", "time"], ignore_index=True)

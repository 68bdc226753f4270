"""Windows as the rows of a table: what a method learns from, and what it scores.

A column with a dot in its name is a feature. `stress` is 1, 0, or NaN without a label, and `period`
numbers the labelled spans. The rates and the level are in their own units, for reports and reference ranges.
"""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from analysis.arrays import Floats
from analysis.regression import Features
from analysis.signals.cleaning import CleanSignals
from analysis.signals.movement.wrist import classify_activity
from analysis.stress.features import features_of
from analysis.stress.features.spans import Span
from analysis.stress.training_data.labels import LEFT_OUT, LabelledWearing, window_labels
from analysis.trips import WINDOW_S

Examples = pd.DataFrame
STEP_S = 5
MEASURES = ("heart_rate", "breathing_rate", "log_eda")


def all_windows(person: str, signals: CleanSignals, sets: Sequence[str]) -> Examples:
    about = {
        "person": person,
        "time": signals.start + np.arange(len(signals)),
        "activity": classify_activity(signals.motion, np.full(len(signals), np.nan)),
        "heart_rate": signals.heart_rate,
        "breathing_rate": signals.breathing_rate,
        "log_eda": np.log(Span(len(signals), WINDOW_S).mean(signals.eda.values).clip(0.01)),
    }
    return pd.DataFrame(
        about | {name: values.astype(np.float32) for name, values in features_of(signals, sets).items()}
    )


def examples_of(wearings: Iterable[LabelledWearing], sets: Sequence[str], unlabelled: bool = False) -> Examples:
    """Every fifth usable window of each labelled span, and if asked, of the time between them."""
    parts, periods = [], 0
    for wearing in wearings:
        if not (wearing.labels or unlabelled):
            continue
        signals = wearing.signals
        rows = all_windows(wearing.participant, signals, sets).assign(stress=window_labels(signals, wearing.labels))
        known = rows.stress.notna().to_numpy()
        for label in wearing.labels:
            if label.kind != LEFT_OUT:
                score = np.nan if label.score is None else label.score
                own = rows[label.covers(signals) & signals.usable & known][::STEP_S]
                parts.append(own.assign(kind=label.kind, context=label.context, score=score, period=periods))
                periods += 1
        if unlabelled:
            parts.append(rows[signals.usable & ~known][::STEP_S].assign(kind="", context="", score=np.nan, period=-1))
    if not parts:
        return pd.DataFrame(columns=["person", "time", "stress", "kind", "context", "score", "period"])
    return pd.concat(parts).drop_duplicates(["person", "time"]).sort_values(["person", "time"], ignore_index=True)


def labelled(examples: Examples) -> Examples:
    return examples[examples.stress.notna()]


def feature_columns(examples: Examples) -> Features:
    return {name: examples[name].to_numpy(float) for name in examples.columns if "." in name}


def feature_table(examples: Examples) -> Floats:
    return np.column_stack(list(feature_columns(examples).values()))


def at_most(examples: Examples, count: int, seed: int) -> Examples:
    """A random subsample in the original order. It draws from the classes in turn, so rare stress is dropped last."""
    if len(examples) <= count:
        return examples
    shuffled = examples.reset_index(drop=True).sample(frac=1, random_state=seed)
    turn = shuffled.groupby(shuffled.stress.fillna(-1)).cumcount()
    return shuffled.loc[turn.sort_values(kind="stable").index[:count]].sort_index()

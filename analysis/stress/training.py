"""Fit a detector to labelled windows, and measure it on people it has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import balanced_accuracy_score
from sklearn.model_selection import GroupKFold

from analysis.arrays import Bools, Floats
from analysis.regression import Regression
from analysis.signals.cleaning import CleanSignals
from analysis.stress.features import Features, window_features
from analysis.stress.labels import Label, window_labels
from analysis.stress.linear import LinearDetector

SIGNAL_SETS = [("eda", "heart", "temperature"), ("eda", "heart"), ("eda", "temperature"), ("eda",)]


@dataclass(frozen=True)
class Examples:
    """The usable, labelled windows of one recording."""

    person: str
    features: Features
    stress: Bools


def labelled_examples(person: str, signals: CleanSignals, labels: Sequence[Label]) -> Examples:
    truth = window_labels(signals, labels)
    known = signals.usable & np.isfinite(truth)
    return Examples(
        person, {name: values[known] for name, values in window_features(signals).items()}, truth[known] > 0
    )


def fit(name: str, examples: Sequence[Examples]) -> LinearDetector:
    stress = np.concatenate([example.stress for example in examples])
    regressions = []
    for signals in SIGNAL_SETS:
        names = [feature for feature in examples[0].features if feature.startswith(signals)]
        table = np.vstack([np.column_stack([example.features[n] for n in names]) for example in examples])
        complete = np.isfinite(table).all(axis=1)
        model = LogisticRegression(C=0.01, class_weight="balanced").fit(table[complete], stress[complete])
        weights = dict(zip(names, model.coef_[0].round(4).tolist(), strict=True))
        regressions.append(Regression(weights, round(float(model.intercept_[0]), 4)))
    return LinearDetector(name, regressions)


def held_out_detectors(examples: Sequence[Examples], folds: int = 10) -> list[LinearDetector]:
    """For each of the examples, a detector that was fitted without that person."""
    people = [example.person for example in examples]
    detectors: dict[int, LinearDetector] = {}
    for training, test in GroupKFold(folds).split(people, groups=people):
        detectors |= dict.fromkeys(test.tolist(), fit("held out", [examples[index] for index in training]))
    return [detectors[index] for index in range(len(examples))]


def balanced_accuracy(examples: Sequence[Examples], probabilities: Sequence[Floats]) -> float:
    stress = np.concatenate([example.stress for example in examples])
    return float(balanced_accuracy_score(stress, np.concatenate(probabilities) > 0.5))

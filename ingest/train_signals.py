"""Train the cycling and irregular-breath classifiers: `python -m ingest.train_signals STUDY_FOLDER...`."""

import json
import sys
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

import numpy as np
from sklearn.metrics import balanced_accuracy_score, roc_auc_score
from sklearn.model_selection import GroupKFold

from analysis.arrays import Bools
from analysis.regression import Features, Regression, fit_regression
from analysis.series.alignment import EDA_HZ
from analysis.signals.classifiers import WEIGHTS_FILE
from analysis.signals.movement.wrist import motion_features
from analysis.signals.skin.breath_artifacts import breath_features
from ingest.formats.core.contents import ReadOptions
from ingest.formats.folders.labelled_folder import labelled_wearings

Rows = tuple[str, Features, Bools]
"""A person, their features, and the true class of each row."""


def examples_in(folder: Path) -> Iterator[tuple[str, Rows]]:
    """Yield (classifier name, rows). Only hyperventilation spans are known to hold irregular breaths at the wrist."""
    for wearing in labelled_wearings(folder, ReadOptions()):
        person, signals = f"{folder.name}/{wearing.participant}", wearing.signals
        motion, (peaks, breaths) = motion_features(signals.motion), breath_features(signals.pulse.breath_wave)
        has_breathing_task = any(label.context == "hyperventilation" for label in wearing.labels)
        for label in wearing.labels:
            windows = np.flatnonzero(label.covers(signals))[::5]
            yield "cycling", _rows(person, motion, windows, label.activity == "cycling")
            if has_breathing_task and (label.context == "hyperventilation" or not label.is_stress):
                yield (
                    "irregular_breaths",
                    _rows(person, breaths, label.covers(signals)[peaks // EDA_HZ], label.is_stress),
                )


def fit_and_report(name: str, examples: list[Rows]) -> Regression:
    people = np.concatenate([[person] * len(truth) for person, _, truth in examples])
    truth = np.concatenate([truth for _, _, truth in examples])
    features = {column: np.concatenate([rows[1][column] for rows in examples]) for column in examples[0][1]}
    held_out = np.empty(len(truth))
    for training, test in GroupKFold(10).split(truth, groups=people):
        fitted = fit_regression({column: values[training] for column, values in features.items()}, truth[training])
        held_out[test] = fitted.probability(features)[test]
    accuracy, auc = balanced_accuracy_score(truth, held_out > 0.5), roc_auc_score(truth, held_out)
    print(f"{name}, on unseen people: balanced accuracy {accuracy:.3f}, AUC {auc:.3f}")
    return fit_regression(features, truth)


def _rows(person: str, features: Features, which: np.ndarray, truth: bool) -> Rows:
    chosen = {name: values[which] for name, values in features.items()}
    return person, chosen, np.full(len(next(iter(chosen.values()))), truth)


def main() -> None:
    examples: dict[str, list[Rows]] = {"cycling": [], "irregular_breaths": []}
    for folder in sys.argv[1:]:
        for name, rows in examples_in(Path(folder)):
            examples[name].append(rows)
    weights = {name: asdict(fit_and_report(name, rows)) for name, rows in examples.items()}
    WEIGHTS_FILE.write_text(json.dumps(weights, indent=2) + "\n")


if __name__ == "__main__":
    main()

"""Train the built-in `general` detector, and measure it: `python -m ingest.train_general STUDY_FOLDER...`.

Each figure leaves a whole laboratory out, of the fit and of the choice of features.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.arrays import Floats
from analysis.stress.built_in.general import GENERAL_FILE, LinearDetector, fit_general
from analysis.stress.evaluation.validation import figures
from analysis.stress.training_data.feature_table import Examples, examples_of, feature_columns
from ingest.formats.core.contents import ReadOptions
from ingest.formats.folders.labelled_folder import labelled_wearings

# Laboratories disagree, so a feature is dropped only if that gains at least this much balanced accuracy.
_CLEAR_GAIN = 0.005


def examples_in(folder: Path, laboratory: str = "", sets: Sequence[str] = ("arousal",)) -> Examples:
    """A folder's examples. Each person's code is prefixed with the folder, as two sets may share codes."""
    examples = examples_of(labelled_wearings(folder, ReadOptions()), sets)
    return examples.assign(
        person=folder.name + "/" + examples.person, source=laboratory or folder.name, set=folder.name
    )


def fitted(examples: Examples) -> LinearDetector:
    """Fit a detector, resampling so that the stress and the calm of each laboratory have equal weight."""
    groups = examples.groupby(["source", "stress"])
    even = groups.sample(int(groups.size().median()), replace=True, random_state=0)
    return fit_general(feature_columns(even), even.stress.to_numpy() > 0)


def with_chosen_features(examples: Examples) -> Examples:
    """Drop features one by one, for as long as that improves the leave-one-laboratory-out accuracy."""
    while examples.source.nunique() > 1:
        names = [name for name in feature_columns(examples) if not name.endswith("exertion")]
        without = {name: _in_other_laboratories(examples.drop(columns=name)) for name in names}
        worst = max(without, key=lambda name: without[name])
        if len(names) <= 3 or without[worst] < _in_other_laboratories(examples) + _CLEAR_GAIN:
            break
        examples = examples.drop(columns=worst)
    return examples


def report(title: str, examples: Examples, probability: Floats) -> None:
    stress, exercise = examples.stress.to_numpy() > 0, (examples.context == "exercise").to_numpy()
    line = f"{title}: balanced accuracy {figures(stress, probability)['balanced_accuracy']:.3f}"
    if exercise.any():
        line += f", {_at_rest(examples, probability):.3f} without the exercise"
        line += f", of which {np.mean(probability[exercise] > 0.5):.0%} is flagged"
    print(line)


def _report_tasks(examples: Examples, probability: Floats) -> None:
    """Print the balanced accuracy of each task's stress against all calm at rest."""
    stress = examples.stress.to_numpy() > 0
    for task in sorted(set(examples.context[stress])):
        rows = np.where(stress, examples.context == task, examples.context != "exercise")
        print(f"  {task}: {figures(stress[rows], probability[rows])['balanced_accuracy']:.3f}")


def _at_rest(examples: Examples, probability: Floats) -> float:
    rest = (examples.context != "exercise").to_numpy()
    return float(figures(examples.stress.to_numpy()[rest] > 0, probability[rest])["balanced_accuracy"])


def _in_other_laboratories(examples: Examples) -> float:
    accuracies = [
        _at_rest(own, fitted(examples[examples.source != source]).probability_of(feature_columns(own)))
        for source, own in examples.groupby("source")
    ]
    return float(np.mean(accuracies))


def _report_sets(detector: LinearDetector, examples: Examples) -> None:
    eda_alone = replace(detector, regressions=detector.regressions[-1:])
    for name, own in examples.groupby("set"):
        report(f"{name}, unseen laboratory", own, detector.probability_of(feature_columns(own)))
        report("  with EDA alone", own, eda_alone.probability_of(feature_columns(own)))
        _report_tasks(own, detector.probability_of(feature_columns(own)))


def _read(laboratories: Sequence[Path]) -> Examples:
    parts = [
        examples_in(Path(folder), str(laboratory), ["sustained"])
        for laboratory in laboratories
        for folder in str(laboratory).split("+")
    ]
    return pd.concat(parts, ignore_index=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="join the folders of one laboratory with +")
    parser.add_argument("--test", nargs="+", type=Path, default=[], help="folders that are measured, not learned from")
    parser.add_argument("-o", "--output", type=Path, default=GENERAL_FILE)
    arguments = parser.parse_args()
    examples = _read(arguments.folders)
    for source, own in examples.groupby("source"):
        if len(others := examples[examples.source != source]):
            _report_sets(fitted(with_chosen_features(others)), own)
    detector = fitted(with_chosen_features(examples))
    if arguments.test:
        _report_sets(detector, _read(arguments.test))
    arguments.output.write_bytes(detector.to_bytes())


if __name__ == "__main__":
    main()

"""Train the built-in `general` detector, and measure it: `python -m ingest.train_general STUDY_FOLDER...`."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.arrays import Floats
from analysis.stress.examples import Examples, examples_of, feature_columns
from analysis.stress.general import GENERAL_FILE, LinearDetector, fit_general
from analysis.stress.splits import folds_of
from analysis.stress.validation import figures
from ingest.formats.base import ReadOptions
from ingest.formats.labelled_folder import labelled_wearings


def examples_in(folder: Path) -> Examples:
    """A person is named with their folder, as two sets may share codes."""
    examples = examples_of(labelled_wearings(folder, ReadOptions()), ["arousal"])
    return examples.assign(person=folder.name + "/" + examples.person, source=folder.name)


def fitted(examples: Examples) -> LinearDetector:
    """Each set weighs the same, whatever its size."""
    size = examples.source.value_counts().min()
    even = examples.groupby("source").sample(size, random_state=0)
    return fit_general(feature_columns(even), even.stress.to_numpy() > 0)


def report(title: str, examples: Examples, probability: Floats) -> None:
    stress, cycling = examples.stress.to_numpy() > 0, (examples.context == "exercise").to_numpy()
    line = f"{title}: balanced accuracy {figures(stress[~cycling], probability[~cycling])['balanced_accuracy']:.3f}"
    if cycling.any():
        line += f" at rest, {figures(stress, probability)['balanced_accuracy']:.3f} with cycling"
        line += f", of which {np.mean(probability[cycling] > 0.5):.0%} is flagged"
    print(line)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=GENERAL_FILE)
    arguments = parser.parse_args()
    examples = pd.concat(map(examples_in, arguments.folders), ignore_index=True)
    held_out, eda_alone = np.empty((2, len(examples)))
    for training, test in folds_of(examples, "subject", 0):
        detector, features = fitted(examples[training]), feature_columns(examples[test])
        held_out[test] = detector.probability_of(features)
        eda_alone[test] = replace(detector, regressions=detector.regressions[-1:]).probability_of(features)
    for source, own in examples.groupby("source"):
        report(f"{source}, unseen people", own, held_out[own.index])
        report(f"{source}, unseen people, EDA alone", own, eda_alone[own.index])
        if len(others := examples[examples.source != source]):
            report(f"{source}, trained on the rest", own, fitted(others).probability_of(feature_columns(own)))
    arguments.output.write_bytes(fitted(examples).to_bytes())


if __name__ == "__main__":
    main()

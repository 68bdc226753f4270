"""What adaptation is worth: `python -m tests.benchmarks.adaptation [table|laboratories|shift|breaths]...`."""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from sklearn.model_selection import GroupKFold

from analysis.arrays import no_progress
from analysis.networks.network import Network
from analysis.networks.shapes import Lesson, Shape, Stream
from analysis.regression import fit_regression
from analysis.stress.evaluation.validation import figures, validate
from analysis.stress.learners.methods import METHODS
from analysis.stress.learners.recipe import Recipe
from analysis.stress.learners.wrist_networks import STEPS
from analysis.stress.training import examples_for
from analysis.stress.training_data.raw_signals import sampled_examples
from ingest.formats.core.contents import ReadOptions
from ingest.formats.folders.labelled_folder import labelled_wearings
from ingest.train_signals import examples_in
from tests.benchmarks import datasets
from tests.support.lab import accuracy_after_shift
from tests.support.paths import DATA

SEEDS = range(3)


def spread(values):
    return f"{np.mean(values):.3f} ({min(values):.3f} to {max(values):.3f})"


def table(folder):
    """Lee's Table 4.5."""
    wearings = list(labelled_wearings(DATA / folder, ReadOptions()))
    for recipe in map(Recipe, ("svm", "cnn-lstm", "adversarial")):
        examples = examples_for(wearings, recipe)
        for scheme in ("subject", "context", "subject-context"):
            results = [validate(examples, replace(recipe, seed=seed), scheme) for seed in SEEDS]
            rest = (
                f"{name} {np.mean([each[name] for each in results]):.2f}"
                for name in ("accuracy", "precision", "recall")
            )
            print(
                folder,
                recipe.method,
                scheme,
                spread([each["balanced_accuracy"] for each in results]),
                *rest,
                results[0].get("caution", ""),
                flush=True,
            )


def laboratories():
    """Trained in one laboratory and tested in another, whose windows `adversarial` sees without their labels."""
    examples = {name: sampled_examples(datasets.wearings(name), unlabelled=False) for name in datasets.LABORATORIES}
    for source in datasets.LABORATORIES[:3]:
        for method in ("cnn-lstm", "adversarial"):
            accuracies = {}
            for name, test in examples.items():
                if name != source:
                    pool = pd.concat([examples[source], test.assign(stress=np.nan)])
                    found = [METHODS[method].fit(pool, Recipe(method, seed=seed))(test).probability for seed in SEEDS]
                    accuracies[name] = np.mean(
                        [figures(test.stress.to_numpy() > 0, each)["balanced_accuracy"] for each in found]
                    )
            each = ", ".join(f"{name} {accuracy:.3f}" for name, accuracy in accuracies.items())
            print(f"from {source}, {method}: {np.mean(list(accuracies.values())):.3f} ({each})", flush=True)


def shift():
    for change in ("none", "weather", "sweat", "ripple"):
        for method in ("cnn-lstm", "adversarial"):
            print(
                change,
                method,
                spread([accuracy_after_shift(method, seed, change) for seed in range(10)]),
            )


def breaths():
    """The network gets the same eleven features as the regression, in each of its localities."""
    found = [rows for name, rows in examples_in(DATA / "stress-predict") if name == "irregular_breaths"]
    people = np.concatenate([[person] * len(truth) for person, _, truth in found])
    truth = np.concatenate([rows[2] for rows in found])
    features = {name: np.concatenate([rows[1][name] for rows in found]) for name in found[0][1]}
    rows, shape = np.column_stack(list(features.values())).repeat(10, axis=1), Shape([Stream(11, 10, 2, (1,), 16)], 16)

    def regression(training, test, seed):
        fitted = fit_regression({name: values[training] for name, values in features.items()}, truth[training])
        return fitted.probability(features)[test]

    def network(training, test, seed, target=None):
        lesson = Lesson(rows[training], truth[training].astype(int), people[training], STEPS, target)
        return Network.fitted(shape, lesson, seed, no_progress).probabilities(rows[test])[:, 1]

    def adapted(training, test, seed):
        return network(training, test, seed, rows[test])

    for method in (regression, network, adapted):
        held_out = np.empty((len(SEEDS), len(truth)))
        for seed in SEEDS:
            for training, test in GroupKFold(10).split(truth, groups=people):
                held_out[seed, test] = method(training, test, seed)
        results = [figures(truth, each) for each in held_out]
        print(
            method.__name__,
            *(f"{name} {spread([each[name] for each in results])}" for name in ("balanced_accuracy", "auc")),
        )


if __name__ == "__main__":
    parts = sys.argv[1:] or ["laboratories", "shift", "breaths", "table"]
    for part in (laboratories, shift, breaths):
        if part.__name__ in parts:
            part()
    for name in ("stress-predict", "stress-exercise"):
        if {"table", name} & set(parts):
            table(name)

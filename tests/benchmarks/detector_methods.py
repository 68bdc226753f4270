"""Each method, each scheme, and the gain from calibration: `python -m tests.benchmarks.detector_methods [PART...]`."""

import sys
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from analysis.stress.calibration import calibrate
from analysis.stress.catalogue import BUILT_IN
from analysis.stress.evaluation.validation import figures, validate
from analysis.stress.learners.methods import METHODS, NetworkMethod, completed
from analysis.stress.learners.recipe import Recipe
from analysis.stress.learners.splits import SCHEMES, folds_of
from analysis.stress.learners.table_detector import TrainedDetector
from analysis.stress.training_data.feature_table import at_most, examples_of, feature_columns
from analysis.trips import Activity
from ingest.train_general import fitted
from tests.benchmarks import datasets


def methods(folder):
    wearings, tables = datasets.wearings(folder), {}
    for name in (name for name, method in METHODS.items() if not isinstance(method, NetworkMethod)):
        recipe = completed(Recipe(name))
        if recipe.features not in tables:
            tables[recipe.features] = examples_of(wearings, recipe.features)
        print(f"  {name}: {validate(tables[recipe.features], recipe)['balanced_accuracy']:.3f}", flush=True)


def schemes(folder):
    recipe = Recipe("boosting", ["lee", "nkurikiyeyezu"])
    examples = examples_of(datasets.wearings(folder), recipe.features)
    for scheme in SCHEMES:
        print(f"  {scheme}: {validate(examples, recipe, scheme)['balanced_accuracy']:.3f}", flush=True)


@cache
def general_without(folder):
    """With the features that ship, and trained in the other laboratories, as a user's own study finds it."""
    names = list(BUILT_IN["general"]().regressions[0].weights)
    parts = [
        examples_of(datasets.wearings(other), ["sustained"])[["stress", *names]].assign(source=other)
        for other in datasets.LABORATORIES[:4]
        if other != folder
    ]
    return fitted(pd.concat(parts))


def calibration(folder):
    """Every second span of a person's calm and of their stress calibrates, and the others test, a minute or more away.

    Then the two change places.
    """
    for title, recipe in (
        ("general", Recipe("logistic", ["sustained"])),
        ("extra trees", Recipe("extra-trees", ["nkurikiyeyezu"])),
    ):
        examples, results = examples_of(datasets.wearings(folder), recipe.features), {0: [], 10: [], 100: []}
        examples = examples[examples.activity != Activity.CYCLING]
        for training, test in folds_of(examples, "subject", 0, most=5):
            others = examples[training]
            if title == "general":
                base = general_without(folder)
            else:
                base = TrainedDetector.of("", recipe, at_most(others, 850, 0))
            for (_, own), parity in product(examples[test].groupby("person"), (0, 1)):
                turn = own.groupby("stress").period.rank("dense") % 2 == parity
                given = own[turn]
                if given.stress.value_counts().reindex([0, 1], fill_value=0).min() < 5:
                    continue
                tested = own[~turn & (np.abs(own.time.to_numpy()[:, None] - given.time.to_numpy()).min(axis=1) > 60)]
                if tested.empty:
                    continue
                for count, rows in results.items():
                    detector = calibrate(base, at_most(given, count, 0)) if count else base
                    found = (
                        detector.probability_of(feature_columns(tested))
                        if title == "general"
                        else detector.predict(tested).probability
                    )
                    rows.append([tested.stress, found])
        for count, rows in results.items():
            stress, found = np.hstack(rows)
            accuracy = figures(stress > 0, found)["balanced_accuracy"]
            print(f"  {title}, {count} windows: {accuracy:.3f}", flush=True)


def cascade(folder):
    """Against one classifier of the same kind, on the same features, for all activities."""
    recipe = completed(Recipe("activity-first"))
    examples = examples_of(datasets.wearings(folder), recipe.features)
    for method in ("activity-first", "discriminant"):
        results = [validate(examples, replace(recipe, method=method), scheme) for scheme in ("subject", None)]
        print(f"  {method}:", *(f"{each['scheme']} {each['balanced_accuracy']:.3f}" for each in results), flush=True)


if __name__ == "__main__":
    for number, folder in enumerate(datasets.LABORATORIES):
        for part in (calibration, cascade, schemes, methods)[: 4 if number < 2 else 2]:
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                print(f"{folder}, {part.__name__}")
                part(folder)

"""Three gains under their papers' own protocols: `python -m tests.benchmarks.paper_protocols [PART...]`.

Those that train and test within one labelled span are also run on made-up labels, drawn by lot for each span. What they
score on those comes from recognising the span, and not from stress.
"""

import sys
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pandas as pd
from sklearn.model_selection import GroupKFold, KFold

from analysis.stress.calibration import calibrate
from analysis.stress.evaluation.validation import figures
from analysis.stress.learners.methods import METHODS, completed
from analysis.stress.learners.recipe import Recipe
from analysis.stress.learners.table_detector import TrainedDetector
from analysis.stress.training_data import raw_signals
from analysis.stress.training_data.feature_table import STEP_S, at_most, examples_of, feature_columns
from analysis.stress.training_data.raw_signals import sampled_examples
from analysis.trips import Activity
from tests.benchmarks import datasets

TARGETS = 16


def balanced_accuracy(rows):
    stress, found = np.hstack(rows)
    return figures(stress > 0, found)["balanced_accuracy"]


def with_made_up_labels(examples):
    stress = np.random.default_rng(0).integers(2, size=examples.period.max() + 1)[examples.period]
    return examples.assign(stress=stress * 1.0, kind=np.where(stress, "stress", "calm"))


def over_five_minutes(examples):
    """The paper's features span five or ten minutes. Ours span one, so they are averaged."""
    spans = examples.groupby("period")[list(feature_columns(examples))]
    return examples.assign(**spans.transform(lambda each: each.rolling(240 // STEP_S, 1, center=True).mean()))


def calibrated_on_random_windows(examples, recipe):
    """Without any of an unseen person's windows, and with ten that are drawn from among those tested."""
    results = {0: [], 10: []}
    for training, test in GroupKFold(4).split(examples, groups=examples.person):
        base, unseen = TrainedDetector.of("", recipe, at_most(examples.iloc[training], 850, 0)), examples.iloc[test]
        given = unseen.groupby("person").sample(10, replace=True, random_state=0)
        tested = unseen.drop(given.index)
        for count, detector in ((0, base), (10, calibrate(base, given))):
            results[count].append([tested.stress, detector.predict(tested).probability])
    return [balanced_accuracy(rows) for rows in results.values()]


def calibration():
    recipe, results = Recipe("extra-trees", ["nkurikiyeyezu"]), []
    for name in datasets.LABORATORIES:
        examples = examples_of(datasets.wearings(name), recipe.features)
        examples = examples[examples.activity != Activity.CYCLING]
        long = over_five_minutes(examples)
        results.append(
            [calibrated_on_random_windows(each, recipe) for each in (examples, long, with_made_up_labels(long))]
        )
        print(name, np.round(results[-1], 3).tolist(), flush=True)
    for title, (before, after) in zip(
        ("one minute", "five minutes", "made-up labels"), np.mean(results, 0), strict=True
    ):
        print(f"calibration, {title}: from {before:.3f} to {after:.3f}")


def on_shuffled_minutes(examples, recipe):
    rows = []
    for training, test in KFold(10, shuffle=True, random_state=0).split(examples):
        predict, tested = METHODS[recipe.method].fit(examples.iloc[training], recipe), examples.iloc[test]
        rows.append([tested.stress, predict(tested).probability])
    return balanced_accuracy(rows)


def cascade():
    """Only the two sets with sounds, together, have stress and calm in two activities. There the activity is given."""
    recipe = completed(Recipe("activity-first"))
    names = (*datasets.LABORATORIES, "sounds-walking")
    sets = {name: examples_of(datasets.wearings(name), recipe.features) for name in names}
    standing, walking = sets["sounds-standing"], sets.pop("sounds-walking")
    sets["sounds, standing and walking"] = pd.concat(
        [
            standing.assign(activity=Activity.STILL),
            walking.assign(activity=Activity.WALKING, period=walking.period + standing.period.max() + 1),
        ]
    )
    for name, examples in sets.items():
        minutes = examples[examples.groupby("period").cumcount().to_numpy() % (60 // STEP_S) == 0]
        single, made_up = replace(recipe, method="discriminant"), with_made_up_labels(minutes)
        cases = {"cascade": (minutes, recipe), "one model": (minutes, single), "made-up labels": (made_up, recipe)}
        print(name, *(f"{title} {on_shuffled_minutes(*case):.3f}" for title, case in cases.items()), flush=True)


def adaptation():
    """The target is one person in one context, and all other people in all other contexts are the sources."""
    for name in datasets.LABORATORIES[:2]:
        examples = sampled_examples(datasets.wearings(name), unlabelled=False)
        pairs = [rows for _, rows in examples.groupby(["person", "context"]) if rows.stress.nunique() == 2]
        results = {"cnn-lstm": [], "adversarial": []}
        for seed, number in enumerate(np.random.default_rng(0).choice(len(pairs), TARGETS, replace=False)):
            target = pairs[number]
            sources = examples[~examples.person.isin(target.person) & ~examples.context.isin(target.context)]
            for method, rows in results.items():
                network = METHODS[method].fit(
                    pd.concat([sources, target.assign(stress=np.nan)]), Recipe(method, seed=seed)
                )
                rows.append(figures(target.stress.to_numpy() > 0, network(target).probability)["balanced_accuracy"])
        plain, adapted = map(np.array, results.values())
        error = np.std(adapted - plain, ddof=1) / np.sqrt(TARGETS)
        print(
            f"{name}: from {plain.mean():.3f} to {adapted.mean():.3f}; the gain's standard error is {error:.3f}",
            flush=True,
        )


def unscaled():
    """Adaptation on signals that, as in the paper, are not scaled for each wearer."""

    def for_everybody(signals, *_):
        return {"eda": signals["eda"][0], "heart": (signals["heart"][0] - 80) / 15}

    def usual_change(*_, over_s, least):
        return 3 * least

    with patch.multiple(raw_signals, by_exertion=for_everybody, _usual_change=usual_change):
        adaptation()


if __name__ == "__main__":
    for part in (calibration, cascade, adaptation, unscaled):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()

"""The table of ways to make a detector. Each takes examples and a recipe, and gives a function that scores windows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from sklearn.metrics import balanced_accuracy_score

from analysis.errors import Refusal
from analysis.stress.examples import Examples, at_most
from analysis.stress.recipe import Recipe, check_choice
from analysis.stress.splits import folds_of, strictest
from analysis.stress.supervised import CLASSIFIERS, Predict, fit_activity_first, fit_classifier
from analysis.stress.unsupervised import CLUSTERERS, fit_clusters, fit_reference_range

COMPARED_ON = 1200


@dataclass(frozen=True)
class Method:
    """`features` are sets that it uses whatever the recipe says."""

    title: str
    fit: Callable[[Examples, Recipe], Predict]
    needs_labels: bool = True
    features: tuple[str, ...] = ()


def compare_classifiers(examples: Examples, recipe: Recipe) -> dict[str, float]:
    """The balanced accuracy of each on a part of the examples, with people kept apart where there are enough."""
    part = at_most(examples, COMPARED_ON, recipe.seed)
    try:
        folds = folds_of(part, "subject", recipe.span_s, most=3)
    except Refusal:
        try:
            folds = strictest(part, recipe.span_s, most=3)[1]
        except Refusal:
            return {}
    truth = np.concatenate([part.stress[test] > 0 for _, test in folds])

    def accuracy(name: str) -> float:
        found = [fit_classifier(name, part[training], recipe)(part[test]).probability for training, test in folds]
        return float(balanced_accuracy_score(truth, np.concatenate(found) > 0.5))

    return {name: accuracy(name) for name in CLASSIFIERS}


def best_of(accuracies: dict[str, float]) -> str:
    """Of equals, and where nothing could be compared, the simplest."""
    return max(CLASSIFIERS, key=lambda name: accuracies.get(name, 0))


def _fit_best(examples: Examples, recipe: Recipe) -> Predict:
    return fit_classifier(best_of(compare_classifiers(examples, recipe)), examples, recipe)


METHODS = {
    "best": Method("Compare, and pick the best", _fit_best),
    **{name: Method(title, partial(fit_classifier, name)) for name, (title, _) in CLASSIFIERS.items()},
    "activity-first": Method("Activity first, with kinds of stress (Sevil)", fit_activity_first, features=("sevil",)),
    **{
        name: Method(f"{title} (needs no labels)", partial(fit_clusters, name), False, ("arousal",))
        for name, (title, _) in CLUSTERERS.items()
    },
    "reference-range": Method("Personal reference range (needs no labels)", fit_reference_range, False),
}


def completed(recipe: Recipe) -> Recipe:
    """The recipe with the features that its method needs."""
    check_choice("method", recipe.method, METHODS)
    return replace(recipe, features=tuple(dict.fromkeys([*recipe.features, *METHODS[recipe.method].features])))

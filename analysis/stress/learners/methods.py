"""The table of ways to make a detector. Each takes examples and a recipe, and gives a function that scores windows."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from sklearn.metrics import balanced_accuracy_score

from analysis.arrays import Progress
from analysis.errors import Refusal
from analysis.messages import say
from analysis.networks.network import check_pytorch
from analysis.stress.learners.classifiers import CLASSIFIERS, Predict, fit_activity_first, fit_classifier
from analysis.stress.learners.eeg_network import PIECE_S, eeg_examples, fit_stress_types
from analysis.stress.learners.recipe import Recipe, check_choice
from analysis.stress.learners.splits import folds_of, strictest
from analysis.stress.learners.unsupervised import CLUSTERERS, fit_clusters, fit_reference_range
from analysis.stress.learners.wrist_networks import NetworkDetector, fit_wrist_network
from analysis.stress.training_data.feature_table import Examples, at_most, examples_of
from analysis.stress.training_data.labels import LabelledWearing
from analysis.stress.training_data.raw_signals import SPAN_S, sampled_examples

COMPARED_ON = 1200
MOST_ROWS = 6000
MOST_NETWORK_ROWS = 30_000


@dataclass(frozen=True)
class Method:
    """`features` are sets that it uses whatever the recipe says.

    Without a `scheme`, it is validated by the strictest one that the labels allow.
    """

    title: str
    fit: Callable[..., Predict]
    needs_labels: bool = True
    features: tuple[str, ...] = ()
    adapts: bool = False
    scheme: str | None = None
    fewest_people: int = 3

    @property
    def reads_unlabelled(self) -> bool:
        return self.adapts or not self.needs_labels

    def examples(self, wearings: Iterable[LabelledWearing], recipe: Recipe) -> Examples:
        return examples_of(wearings, recipe.features, self.reads_unlabelled)

    def span_s(self, recipe: Recipe) -> int:
        return recipe.span_s

    def pool(self, examples: Examples, recipe: Recipe) -> Examples:
        return at_most(examples, MOST_ROWS, recipe.seed)

    def fitted(self, pool: Examples, recipe: Recipe, progress: Progress) -> Predict:
        return self.fit(pool, recipe)


@dataclass(frozen=True, kw_only=True)
class NetworkMethod(Method):
    """A method on raw samples, of which a row spans `reach_s`. Of a recipe's options it uses only the seed."""

    fit: Callable[..., NetworkDetector]
    sampled: Callable[[Iterable[LabelledWearing], bool], Examples] = sampled_examples
    reach_s: int = SPAN_S

    def examples(self, wearings: Iterable[LabelledWearing], recipe: Recipe) -> Examples:
        return self.sampled(wearings, self.adapts)

    def span_s(self, recipe: Recipe) -> int:
        return self.reach_s

    def pool(self, examples: Examples, recipe: Recipe) -> Examples:
        return at_most(examples, MOST_NETWORK_ROWS, recipe.seed)

    def fitted(self, pool: Examples, recipe: Recipe, progress: Progress) -> NetworkDetector:
        return self.fit(pool, recipe, progress)


def compare_classifiers(examples: Examples, recipe: Recipe) -> dict[str, float]:
    """Each classifier's balanced accuracy on a subsample, with folds by participant where there are enough."""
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
    """The most accurate classifier. On a tie, or if nothing could be compared, the simplest."""
    return max(CLASSIFIERS, key=lambda name: accuracies.get(name, 0))


def _fit_best(examples: Examples, recipe: Recipe) -> Predict:
    return fit_classifier(best_of(compare_classifiers(examples, recipe)), examples, recipe)


METHODS: dict[str, Method] = {
    "best": Method(say("Compare, and pick the best"), _fit_best),
    **{name: Method(title, partial(fit_classifier, name)) for name, (title, _) in CLASSIFIERS.items()},
    "activity-first": Method(
        say("Activity first, with kinds of stress (Sevil)"), fit_activity_first, features=("sevil",)
    ),
    **{
        name: Method(say("{title} (needs no labels)", title=title), partial(fit_clusters, name), False, ("arousal",))
        for name, (title, _) in CLUSTERERS.items()
    },
    "reference-range": Method(say("Personal reference range (needs no labels)"), fit_reference_range, False),
    "cnn-lstm": NetworkMethod(say("Neural network on raw signals (Lee)"), fit=partial(fit_wrist_network, False)),
    "adversarial": NetworkMethod(
        say("Neural network, adapted to unlabelled recordings (Lee)"), fit=partial(fit_wrist_network, True), adapts=True
    ),
    "stress-type": NetworkMethod(
        say("Type of stress from EEG (Lee)"),
        fit=fit_stress_types,
        sampled=eeg_examples,
        reach_s=PIECE_S,
        scheme="k-fold",
        fewest_people=1,
    ),
}


def completed(recipe: Recipe) -> Recipe:
    """The recipe with the features that its method needs. One that cannot run here is refused."""
    check_choice("method", recipe.method, METHODS)
    if isinstance(METHODS[recipe.method], NetworkMethod):
        check_pytorch()
    return replace(recipe, features=tuple(dict.fromkeys([*recipe.features, *METHODS[recipe.method].features])))

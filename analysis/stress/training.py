"""Train a detector on a study's examples, and report how well it validates."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

import pandas as pd

from analysis.arrays import Progress, between, no_progress
from analysis.errors import Refusal
from analysis.messages import say, to_json
from analysis.stress.evaluation.signal_effects import responding_signals
from analysis.stress.evaluation.validation import check_labels, validate
from analysis.stress.learners.methods import METHODS, NetworkMethod, best_of, compare_classifiers
from analysis.stress.learners.recipe import Recipe
from analysis.stress.learners.table_detector import TrainedDetector
from analysis.stress.learners.wrist_networks import NetworkDetector
from analysis.stress.training_data.feature_table import Examples, labelled
from analysis.stress.training_data.labels import LabelledWearing
from analysis.stress.training_data.raw_signals import sampled_examples

FEWEST_UNLABELLED = 60


def examples_for(wearings: Iterable[LabelledWearing], recipe: Recipe) -> Examples:
    return METHODS[recipe.method].examples(wearings, recipe)


def target_from(wearings: Iterable[LabelledWearing]) -> Examples:
    """What `adversarial` adapts to. Any labels are ignored."""
    target = sampled_examples((replace(wearing, labels=[]) for wearing in wearings), unlabelled=True)
    if target.empty:
        raise Refusal(say("There is nothing to adapt to: the target has no usable wristband recording."))
    return target


def train(
    examples: Examples, recipe: Recipe, progress: Progress = no_progress, target: Examples | None = None
) -> tuple[TrainedDetector | NetworkDetector, dict[str, Any]]:
    """The detector and its report. A method that needs no labels is still validated, if there are enough of them.

    Without a `target`, a method that adapts uses the unlabelled examples as its target.
    """
    method, known = METHODS[recipe.method], labelled(examples)
    report: dict[str, Any] = {"recipe": asdict(recipe), "trained_on": described(known if method.adapts else examples)}
    try:
        check_labels(examples, method.fewest_people)
    except Refusal as refusal:
        if method.needs_labels:
            raise
        if len(examples) < FEWEST_UNLABELLED:
            raise Refusal(say("This method needs five minutes or more of usable recording.")) from None
        report |= {"not_validated": refusal.reason, "not_validated_codes": to_json(refusal.reason)}
    else:
        report["validation"] = validate(examples, recipe, progress=between(progress, 0, 0.9))
        report["signals"] = responding_signals(known) if "log_eda" in known else []
    if method.adapts:
        target = examples[examples.stress.isna()] if target is None else target
        examples, report["adapted_to"] = pd.concat([known, target]), described(known if target.empty else target)
    pool = method.pool(examples, recipe)
    if recipe.method == "best":
        report["compared"] = compare_classifiers(pool, recipe)
        recipe = replace(recipe, method=best_of(report["compared"]))
    report["method"] = recipe.method
    if isinstance(method, NetworkMethod):
        network = method.fitted(pool, recipe, between(progress, 0.9, 1))
        return network, report | {"channels": list(network.channels)}
    return TrainedDetector.of(recipe.method, recipe, pool), report


def described(examples: Examples) -> dict[str, Any]:
    known = labelled(examples)
    return {
        "participants": sorted(set(examples.person)),
        "windows": len(examples),
        "spans": int(known.period.nunique()),
        "kinds": {str(kind): int(count) for kind, count in known.kind.value_counts().items()},
        "contexts": sorted(set(known.context) - {""}),
    }

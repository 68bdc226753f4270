"""Make a detector from a study's examples, and say what it is worth."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

from analysis.arrays import Progress, no_progress
from analysis.errors import Refusal
from analysis.stress.examples import Examples, at_most, examples_of, labelled
from analysis.stress.labels import LabelledWearing
from analysis.stress.methods import METHODS, best_of, compare_classifiers
from analysis.stress.recipe import Recipe
from analysis.stress.responding import responding_signals
from analysis.stress.trained import TrainedDetector
from analysis.stress.validation import MOST_ROWS, check_labels, validate

FEWEST_UNLABELLED = 60


def examples_for(wearings: Iterable[LabelledWearing], recipe: Recipe) -> Examples:
    return examples_of(wearings, recipe.features, unlabelled=not METHODS[recipe.method].needs_labels)


def train(
    examples: Examples, recipe: Recipe, progress: Progress = no_progress
) -> tuple[TrainedDetector, dict[str, Any]]:
    """The detector and its report. A method that needs no labels is still measured, if there are enough."""
    report: dict[str, Any] = {"recipe": asdict(recipe), "trained_on": described(examples)}
    try:
        check_labels(examples)
    except Refusal as refusal:
        if METHODS[recipe.method].needs_labels:
            raise
        if len(examples) < FEWEST_UNLABELLED:
            raise Refusal("This method needs five minutes or more of usable recording.") from None
        report["not_validated"] = str(refusal)
    else:
        report["validation"] = validate(examples, recipe, progress=lambda share: progress(0.85 * share))
        report["signals"] = responding_signals(labelled(examples))
    pool = at_most(examples, MOST_ROWS, recipe.seed)
    if recipe.method == "best":
        report["compared"] = compare_classifiers(pool, recipe)
        recipe = replace(recipe, method=best_of(report["compared"]))
    report["method"] = recipe.method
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

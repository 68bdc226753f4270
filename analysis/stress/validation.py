"""Cross-validation. Everything that learns, the choice of classifier too, is fitted inside each fold."""

from typing import Any

import numpy as np
from sklearn.metrics import roc_auc_score

from analysis.arrays import Bools, Floats, Progress, no_progress
from analysis.errors import Refusal
from analysis.stress.examples import Examples, at_most, labelled
from analysis.stress.methods import METHODS
from analysis.stress.recipe import Recipe
from analysis.stress.splits import folds_of, strictest
from analysis.stress.supervised import FEWEST_OF_A_CLASS, fit_scores

MOST_ROWS = 6000
MOST_TESTED = 60_000
FEWEST_PEOPLE = 3


def check_labels(examples: Examples) -> None:
    known = labelled(examples)
    if known.empty:
        raise Refusal("No label covers a usable window. Add labels of 10 s or more that fall within the recordings.")
    if (people := known.person.nunique()) < FEWEST_PEOPLE:
        raise Refusal(
            f"Training needs labels from at least {FEWEST_PEOPLE} people, and there are {people}. "
            "For one person, calibrate a detector."
        )
    for truth, name in enumerate(["calm", "stress"]):
        rows = known[known.stress == truth]
        if len(rows) < FEWEST_OF_A_CLASS or rows.person.nunique() < 2:
            raise Refusal(f"There are too few labels of {name}: a minute or more is needed, from two or more people.")


def validate(
    examples: Examples, recipe: Recipe, scheme: str | None = None, progress: Progress = no_progress
) -> dict[str, Any]:
    """Without a scheme, by the strictest that the labels allow."""
    check_labels(examples)
    known = at_most(labelled(examples), MOST_TESTED, recipe.seed)
    scheme, folds = (scheme, folds_of(known, scheme, recipe.span_s)) if scheme else strictest(known, recipe.span_s)
    probability, score, usual_score = np.full((3, len(known)), np.nan)
    kind = np.full(len(known), None)
    for number, (training, test) in enumerate(folds, start=1):
        pool = at_most(known[training], MOST_ROWS, recipe.seed)
        detection = METHODS[recipe.method].fit(pool, recipe)(known[test])
        probability[test] = detection.probability
        if detection.kinds:
            kind[test] = np.array(detection.kinds)[detection.kind]
        if predict_score := fit_scores(pool, recipe):
            score[test], usual_score[test] = predict_score(known[test]), pool.score.mean()
        progress(number / len(folds))

    stress = known.stress.to_numpy() > 0
    result = {"method": recipe.method, "scheme": scheme, "folds": len(folds), **figures(stress, probability)}
    result["baseline"] = figures(stress, np.full(len(stress), float(stress.mean() > 0.5)))
    result["participants"] = {
        person: figures(stress[rows], probability[rows]) for person, rows in known.groupby("person").indices.items()
    }
    if kind.any() and (kinds := known.kind[stress]).nunique() > 1:
        recalls = (kinds == kind[stress]).groupby(kinds).mean()
        result["kinds"] = {"balanced_accuracy": float(recalls.mean()), "baseline": 1 / len(recalls)}
    if (errors := (known.score - score).abs()).notna().any():
        result["scores"] = {"error": float(errors.mean()), "baseline": float((known.score - usual_score).abs().mean())}
    return result


def figures(stress: Bools, probability: Floats) -> dict[str, Any]:
    """None where a figure is undefined. The confusion matrix has calm, then stress: truth in rows."""
    confusion = np.bincount(2 * stress + (probability > 0.5), minlength=4).reshape(2, 2).tolist()
    (calm_kept, false_alarms), (missed, found) = confusion
    recall, specificity = _share(found, missed), _share(calm_kept, false_alarms)
    return {
        "windows": len(stress),
        "accuracy": _share(calm_kept + found, false_alarms + missed),
        "balanced_accuracy": None if recall is None or specificity is None else (recall + specificity) / 2,
        "precision": _share(found, false_alarms),
        "recall": recall,
        "specificity": specificity,
        "auc": float(roc_auc_score(stress, probability)) if 0 < stress.sum() < len(stress) else None,
        "confusion": confusion,
    }


def _share(part: int, rest: int) -> float | None:
    return part / (part + rest) if part + rest else None

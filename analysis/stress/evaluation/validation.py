"""Cross-validation. Everything that learns, the choice of classifier too, is fitted inside each fold."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn import metrics

from analysis.arrays import Bools, Floats, Progress, between, no_progress
from analysis.errors import Refusal
from analysis.messages import say, to_json
from analysis.stress.learners.classifiers import FEWEST_OF_A_CLASS, fit_scores
from analysis.stress.learners.methods import METHODS, Method, NetworkMethod
from analysis.stress.learners.recipe import Recipe
from analysis.stress.learners.splits import affordable_span_s, folds_of, strictest
from analysis.stress.training_data.feature_table import Examples, at_most, labelled
from analysis.stress.training_data.labels import CALM

MOST_TESTED = 60_000


def check_labels(examples: Examples, fewest_people: int = Method.fewest_people) -> None:
    known = labelled(examples)
    if known.empty:
        raise Refusal(
            say(
                "No label covers a usable window. Add labels of 10 s or more that fall within the recordings. Only "
                "the method stress-type reads EEG."
            )
        )
    if (people := known.person.nunique()) < fewest_people:
        raise Refusal(
            say(
                "Training needs labels from at least {fewest_people} people, and there are {people}. For one person, "
                "calibrate a detector.",
                fewest_people=fewest_people,
                people=people,
            )
        )
    for truth, name in enumerate(["calm", "stress"]):
        rows = known[known.stress == truth]
        if len(rows) < FEWEST_OF_A_CLASS or rows.person.nunique() < min(2, fewest_people):
            if fewest_people > 1:
                raise Refusal(
                    say(
                        "There are too few labels of {name}: a minute or more is needed, from two or more people.",
                        name=name,
                    )
                )
            raise Refusal(say("There are too few labels of {name}: a minute or more is needed.", name=name))


def validate(
    examples: Examples, recipe: Recipe, scheme: str | None = None, progress: Progress = no_progress
) -> dict[str, Any]:
    """Cross-validate, by default with the method's own scheme. A method that adapts sees the test rows unlabelled."""
    method = METHODS[recipe.method]
    check_labels(examples, method.fewest_people)
    known, span_s = at_most(labelled(examples), MOST_TESTED, recipe.seed), method.span_s(recipe)
    scheme = scheme or method.scheme
    apart_s = affordable_span_s(known, scheme or "", span_s)
    scheme, folds = (scheme, folds_of(known, scheme, apart_s)) if scheme else strictest(known, span_s)
    probability, score, usual_score = np.full((3, len(known)), np.nan)
    kind = np.full(len(known), None)
    for number, (training, test) in enumerate(folds):
        pool = method.pool(known[training], recipe)
        if method.adapts:
            pool = pd.concat([pool, known.loc[test, ["person", "time", "samples"]]])
        within = between(progress, number / len(folds), (number + 1) / len(folds))
        detection = method.fitted(pool, recipe, within)(known[test])
        probability[test] = detection.probability
        if detection.kinds:
            kind[test] = np.array(detection.kinds)[detection.kind]
        if not isinstance(method, NetworkMethod) and (predict_score := fit_scores(pool, recipe)):
            score[test], usual_score[test] = predict_score(known[test]), pool.score.mean()
        within(1)

    stress = known.stress.to_numpy() > 0
    result = {"method": recipe.method, "scheme": scheme, "folds": len(folds), **figures(stress, probability)}
    if apart_s < span_s:
        result["caution"] = caution = say(
            "The contexts lie close together, so training and test are only {apart_s} s apart, while a window's "
            "features span {span_s} s.",
            apart_s=apart_s,
            span_s=span_s,
        )
        result["caution_codes"] = to_json(caution)
    result["baseline"] = figures(stress, np.full(len(stress), float(stress.mean() > 0.5)))
    result["participants"] = {
        person: figures(stress[rows], probability[rows]) for person, rows in known.groupby("person").indices.items()
    }
    if kind.any() and (kinds := known.kind[stress]).nunique() > 1:
        recalls = metrics.recall_score(
            kinds.to_numpy(str), kind[stress].astype(str), labels=sorted(set(kinds)), average=None
        )
        result["kinds"] = {"balanced_accuracy": float(recalls.mean()), "baseline": 1 / len(recalls)}
        result["classes"] = _by_class(known.kind.to_numpy(str), np.where(probability > 0.5, kind, CALM).astype(str))
    if (scored := np.isfinite(known.score.to_numpy(float) + score)).any():
        errors = (metrics.mean_absolute_error(known.score[scored], each[scored]) for each in (score, usual_score))
        result["scores"] = dict(zip(["error", "baseline"], map(float, errors), strict=True))
    return result


def figures(stress: Bools, probability: Floats) -> dict[str, Any]:
    """None where a figure is undefined. The confusion matrix has calm, then stress: truth in rows."""
    if not len(stress):  # scikit-learn refuses that.
        undefined = dict.fromkeys(["accuracy", "balanced_accuracy", "precision", "recall", "specificity", "auc"])
        return {"windows": 0, **undefined, "confusion": [[0, 0], [0, 0]]}
    found, classes, has_both = probability > 0.5, [False, True], 0 < stress.sum() < len(stress)
    precision, recall, *_ = metrics.precision_recall_fscore_support(
        stress, found, labels=classes, average=None, zero_division=np.nan
    )
    return {
        "windows": len(stress),
        "accuracy": float(metrics.accuracy_score(stress, found)),
        "balanced_accuracy": float(metrics.balanced_accuracy_score(stress, found)) if has_both else None,
        "precision": _defined(precision[1]),
        "recall": _defined(recall[1]),
        "specificity": _defined(recall[0]),
        "auc": float(metrics.roc_auc_score(stress, probability)) if has_both else None,
        "confusion": metrics.confusion_matrix(stress, found, labels=classes).tolist(),
    }


def _by_class(truth: np.ndarray, found: np.ndarray) -> dict[str, Any]:
    """Calm and each kind of stress, with the truth in rows."""
    names = [CALM, *sorted(set(truth.tolist()) - {CALM})]
    confusion = metrics.confusion_matrix(truth, found, labels=names)
    return {
        "names": names,
        "confusion": confusion.tolist(),
        "accuracy": float(metrics.accuracy_score(truth, found)),
        "baseline": float(confusion.sum(axis=1).max() / len(truth)),
    }


def _defined(value: float) -> float | None:
    return None if np.isnan(value) else float(value)

"""Supervised classifiers of stress or calm, and models of the kind and the level of stress."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import expit
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import (
    BaggingClassifier,
    ExtraTreesClassifier,
    ExtraTreesRegressor,
    HistGradientBoostingClassifier,
)
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from analysis.arrays import Floats
from analysis.messages import say
from analysis.regression import logistic_model
from analysis.stress.interface import Detection
from analysis.stress.learners.preprocessing import balance, fit_transform
from analysis.stress.learners.recipe import Recipe
from analysis.stress.training_data.feature_table import Examples, feature_table

Predict = Callable[[Examples], Detection]
FEWEST_OF_A_CLASS = 12

# Each with its title, and how to make it from a seed and the number of rows.
CLASSIFIERS: dict[str, tuple[str, Callable[[int, int], Any]]] = {
    "logistic": (say("Logistic regression"), lambda seed, rows: logistic_model(0.05)),
    "discriminant": (say("Linear discriminant"), lambda seed, rows: LinearDiscriminantAnalysis("lsqr", 0.2)),
    "naive-bayes": (say("Naive Bayes"), lambda seed, rows: GaussianNB(var_smoothing=1e-2)),
    "knn": (say("k nearest neighbours"), lambda seed, rows: KNeighborsClassifier(int(np.sqrt(rows)))),
    "svm": (say("Gaussian SVM"), lambda seed, rows: SVC(C=0.5)),
    "bagged-trees": (
        say("Bagged trees"),
        lambda seed, rows: BaggingClassifier(
            DecisionTreeClassifier(min_samples_leaf=3), 30, max_samples=0.6, random_state=seed
        ),
    ),
    "extra-trees": (
        say("Extra trees"),
        lambda seed, rows: ExtraTreesClassifier(
            500 if rows > 1000 else 100, max_depth=16, min_samples_leaf=2, random_state=seed
        ),
    ),
    "boosting": (
        say("Gradient boosting"),
        lambda seed, rows: HistGradientBoostingClassifier(
            max_iter=60, max_depth=3, min_samples_leaf=min(20, 1 + rows // 10), random_state=seed
        ),
    ),
}


def fit_classifier(name: str, examples: Examples, recipe: Recipe) -> Predict:
    table, stress = feature_table(examples), examples.stress.to_numpy() > 0
    transform = fit_transform(table, stress, recipe)
    rows, truth = balance(transform(table), stress, recipe)
    model = CLASSIFIERS[name][1](recipe.seed, len(rows)).fit(rows, truth)

    def predict(windows: Examples) -> Detection:
        rows = transform(feature_table(windows))
        # The SVM's margin is at 1; Platt's scaling would cost five more fits.
        return Detection(expit(2 * model.decision_function(rows)) if name == "svm" else model.predict_proba(rows)[:, 1])

    return predict


def fit_activity_first(examples: Examples, recipe: Recipe) -> Predict:
    """Sevil's cascade. An activity with too few labels of its own falls back on the model of all."""
    of_all = _with_kinds(examples, recipe)
    own = {
        activity: _with_kinds(rows, recipe)
        for activity, rows in examples.groupby("activity")
        if min(rows.stress.sum(), (1 - rows.stress).sum()) >= FEWEST_OF_A_CLASS
    }
    kinds = tuple(sorted(set(examples.kind[examples.stress > 0])))

    def predict(windows: Examples) -> Detection:
        probability, kind = np.empty(len(windows)), np.empty(len(windows), np.int16)
        for activity in np.unique(windows.activity):
            rows = (windows.activity == activity).to_numpy()
            found = own.get(activity, of_all)(windows[rows])
            probability[rows], kind[rows] = found.probability, np.searchsorted(kinds, found.kinds)[found.kind]
        return Detection(probability, kinds, kind, np.maximum(2 * probability - 1, 0))

    return predict


def fit_scores(examples: Examples, recipe: Recipe) -> Callable[[Examples], Floats] | None:
    """Regression on self-reported scores, if there are enough that differ."""
    scored = examples[examples.score.notna()]
    if len(scored) < 2 * FEWEST_OF_A_CLASS or scored.score.nunique() < 2:
        return None
    table = feature_table(scored)
    transform = fit_transform(table, scored.stress.to_numpy() > 0, replace(recipe, selection="none"))
    model = ExtraTreesRegressor(100, max_depth=16, min_samples_leaf=5, max_features="sqrt", random_state=recipe.seed)
    model.fit(transform(table), scored.score)
    return lambda windows: model.predict(transform(feature_table(windows)))


def _with_kinds(examples: Examples, recipe: Recipe) -> Predict:
    stress = fit_classifier("discriminant", examples, recipe)
    stressed = examples[examples.stress > 0]
    kinds, truth = np.unique(stressed.kind.to_numpy(str), return_inverse=True)
    transform = fit_transform(feature_table(stressed), truth > 0, replace(recipe, selection="none"))
    model = logistic_model(0.05, class_weight="balanced")
    if len(kinds) > 1:
        model.fit(transform(feature_table(stressed)), truth)

    def predict(windows: Examples) -> Detection:
        kind = model.predict(transform(feature_table(windows))) if len(kinds) > 1 else np.zeros(len(windows), int)
        return Detection(stress(windows).probability, tuple(kinds.tolist()), kind)

    return predict

"""A logistic regression, kept as plain numbers: loading one runs no code."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit

from analysis.arrays import Bools, Floats

Features = dict[str, Floats]


@dataclass(frozen=True)
class Regression:
    weights: dict[str, float]
    intercept: float

    def probability(self, features: Features) -> Floats:
        return np.asarray(expit(self.intercept + sum(weight * features[name] for name, weight in self.weights.items())))


def logistic_model(strength: float, **options: Any) -> Any:
    """`strength` is scikit-learn's `C`. From version 1.10 on it takes the inverse, `alpha`, for the same results."""
    from sklearn.linear_model import LogisticRegression  # Slow to import, and scoring does not need it.

    penalty = {"alpha": 1 / strength} if "alpha" in LogisticRegression().get_params() else {"C": strength}
    return LogisticRegression(**penalty, max_iter=1000, **options)


def fit_regression(features: Features, truth: Bools, strength: float = 1.0) -> Regression:
    """Fit on the rows that have every feature, with balanced class weights."""
    table = np.column_stack(list(features.values()))
    complete = np.isfinite(table).all(axis=1)
    model = logistic_model(strength, class_weight="balanced").fit(table[complete], truth[complete])
    weights = dict(zip(features, model.coef_[0].round(4).tolist(), strict=True))
    return Regression(weights, round(float(model.intercept_[0]), 4))

"""The `general` detector: logistic regressions on a few slow features, kept as plain numbers."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from scipy.special import expit, logit

from analysis.arrays import Bools, Floats
from analysis.errors import Refusal
from analysis.messages import say
from analysis.regression import Features, Regression, fit_regression
from analysis.signals.cleaning import CleanSignals
from analysis.stress.features import features_of
from analysis.stress.interface import Detector

GENERAL_FILE = Path(__file__).with_suffix(".json")
FILE_FORMAT = "stressmap-linear-1"
NO_MODEL = say("This is no Stressmap model file, or it is damaged.")
FLAGGED_IN_CALM_EXERTION = 0.1
_FLAGGED_IN_CALM_REST = 0.2
# Strong regularisation spreads the weight over redundant features, as each of them fails in some data set.
_LEEWAY = 10


@dataclass(frozen=True)
class LinearDetector(Detector):
    """Each window is scored by the first regression whose signals it has. The last needs only EDA."""

    name: str
    regressions: Sequence[Regression]

    def probability(self, signals: CleanSignals) -> Floats:
        return self.probability_of(features_of(signals, self.feature_sets))

    @property
    def feature_sets(self) -> list[str]:
        return sorted({name.partition(".")[0] for regression in self.regressions for name in regression.weights})

    def probability_of(self, features: Features) -> Floats:
        probability = self.regressions[0].probability(features)
        for regression in self.regressions[1:]:
            probability = np.where(np.isnan(probability), regression.probability(features), probability)
        return probability

    def calibrated(self, features: Features, stress: Bools) -> "LinearDetector":
        return LinearDetector(
            "personal", [_moved_toward(regression, features, stress) for regression in self.regressions]
        )

    def to_bytes(self) -> bytes:
        return (json.dumps({"format": FILE_FORMAT, **asdict(self)}, indent=2) + "\n").encode()

    @classmethod
    def from_bytes(cls, data: bytes) -> "LinearDetector":
        try:
            stored = json.loads(data)
            if stored["format"] == FILE_FORMAT:
                return cls(stored["name"], [Regression(**regression) for regression in stored["regressions"]])
        except (ValueError, KeyError, TypeError, RecursionError):
            pass
        raise Refusal(NO_MODEL)


def fit_general(features: Features, stress: Bools) -> LinearDetector:
    """Fit on the windows at rest, with the feature set `sustained` or else `arousal`.

    The threshold is set by the false-alarm rate, as most of a day is calm. The data has no stress during exercise, so
    exertion only raises the threshold.
    """
    prefix = "sustained" if "sustained.exertion" in features else "arousal"
    busy, regressions = features[f"{prefix}.exertion"] > 0, []
    for signals in ((f"{prefix}.eda", f"{prefix}.heart"), (f"{prefix}.eda",)):
        at_rest = {name: values[~busy] for name, values in features.items() if name.startswith(signals)}
        fitted = fit_regression(at_rest, stress[~busy], strength=_LEEWAY / len(stress))
        probability = fitted.probability(features)
        bar = max(_bar(probability[~busy & ~stress], _FLAGGED_IN_CALM_REST), 0)
        higher = max(_bar(probability[busy & ~stress], FLAGGED_IN_CALM_EXERTION) - bar, 0)
        weights = fitted.weights | {f"{prefix}.exertion": -round(higher, 4)}
        regressions.append(Regression(weights, round(fitted.intercept - bar, 4)))
    return LinearDetector("general", regressions)


def _bar(calm: Floats, flagged: float) -> float:
    return float(logit(np.nanquantile(calm, 1 - flagged))) if np.isfinite(calm).any() else 0.0


def _moved_toward(regression: Regression, features: Features, stress: Bools) -> Regression:
    """The maximum a posteriori weights for one person, with the general weights as the prior."""
    from scipy.optimize import minimize  # Slow to import, and scoring does not need it.

    table = np.column_stack([*(features[name] for name in regression.weights), np.ones(len(stress))])
    complete = np.isfinite(table).all(axis=1)
    table, truth, prior = (
        table[complete],
        stress[complete],
        np.array([*regression.weights.values(), regression.intercept]),
    )
    # Neighbouring windows are strongly correlated, so beyond the first ten, twenty count as one.
    share = min(1, 10 / max(len(truth), 1) + 1 / 20) / (
        2 * np.where(truth, truth.sum(), (~truth).sum()) / max(len(truth), 1)
    )
    # The intercept is freer than the weights: people differ in their threshold, while weights fitted to a few spans
    # learn the task and not the person.
    stiffness = np.r_[np.full(len(regression.weights), 30), 3]

    def cost(weights: Floats) -> tuple[float, Floats]:
        odds, moved = table @ weights, weights - prior
        misfit = share @ (np.logaddexp(0, odds) - truth * odds)
        return float(misfit + stiffness * moved @ moved), (
            share * (expit(odds) - truth)
        ) @ table + 2 * stiffness * moved

    *weights, intercept = minimize(cost, prior, jac=True).x.round(4).tolist()
    return Regression(dict(zip(regression.weights, weights, strict=True)), intercept)

"""The `general` detector: logistic regressions on a few slow features, kept as plain numbers."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit

from analysis.arrays import Bools, Floats
from analysis.errors import Refusal
from analysis.regression import Features, Regression, fit_regression
from analysis.signals.cleaning import CleanSignals
from analysis.stress.detection import Detector
from analysis.stress.features import features_of

GENERAL_FILE = Path(__file__).with_suffix(".json")
FILE_FORMAT = "stressmap-linear-1"
NO_MODEL = "This is no Stressmap model file, or it is damaged."
EXERTION = "arousal.exertion"
FLAGGED_IN_CALM_EXERTION = 0.1


@dataclass(frozen=True)
class LinearDetector(Detector):
    """Each window is scored by the first regression whose signals it has. The last needs only EDA."""

    name: str
    regressions: Sequence[Regression]

    def probability(self, signals: CleanSignals) -> Floats:
        return self.probability_of(features_of(signals, ["arousal"]))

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
    """Fitted at rest. Nobody was stressed while exercising, so there the bar is set by the false alarms alone."""
    busy, regressions = features[EXERTION] > 0, []
    for signals in (("arousal.eda", "arousal.heart"), ("arousal.eda",)):
        at_rest = {name: values[~busy] for name, values in features.items() if name.startswith(signals)}
        fitted = fit_regression(at_rest, stress[~busy], strength=0.01)
        calm = fitted.probability(features)[busy & ~stress]
        bar = logit(np.nanquantile(calm, 1 - FLAGGED_IN_CALM_EXERTION)) if np.isfinite(calm).any() else 0.0
        regressions.append(Regression(fitted.weights | {EXERTION: -round(float(bar), 4)}, fitted.intercept))
    return LinearDetector("general", regressions)


def _moved_toward(regression: Regression, features: Features, stress: Bools) -> Regression:
    """The likeliest weights for one person, with everyone's as the prior."""
    table = np.column_stack([*(features[name] for name in regression.weights), np.ones(len(stress))])
    complete = np.isfinite(table).all(axis=1)
    table, truth, prior = (
        table[complete],
        stress[complete],
        np.array([*regression.weights.values(), regression.intercept]),
    )
    # Neighbouring windows repeat each other, so all of them together count as ten at most.
    share = min(1, 10 / max(len(truth), 1)) / (2 * np.where(truth, truth.sum(), (~truth).sum()) / max(len(truth), 1))

    def cost(weights: Floats) -> tuple[float, Floats]:
        odds, moved = table @ weights, weights - prior
        misfit = share @ (np.logaddexp(0, odds) - truth * odds)
        return float(misfit + 3 * moved @ moved), (share * (expit(odds) - truth)) @ table + 6 * moved

    *weights, intercept = minimize(cost, prior, jac=True).x.round(4).tolist()
    return Regression(dict(zip(regression.weights, weights, strict=True)), intercept)

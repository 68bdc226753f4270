"""A logistic-regression detector, kept as plain numbers: loading one runs no code."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.errors import Refusal
from analysis.regression import Features, Regression
from analysis.signals.cleaning import CleanSignals
from analysis.stress.features import window_features

FILE_FORMAT = "stressmap-linear-1"


@dataclass(frozen=True)
class LinearDetector:
    """Each window is scored by the first regression whose signals it has. The last needs only EDA."""

    name: str
    regressions: Sequence[Regression]

    def probability(self, signals: CleanSignals) -> Floats:
        return self.probability_of(window_features(signals))

    def probability_of(self, features: Features) -> Floats:
        probability = self.regressions[0].probability(features)
        for regression in self.regressions[1:]:
            probability = np.where(np.isnan(probability), regression.probability(features), probability)
        return probability

    def to_json(self) -> str:
        return json.dumps({"format": FILE_FORMAT, **asdict(self)}, indent=2) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> "LinearDetector":
        try:
            stored = json.loads(text)
            if stored["format"] == FILE_FORMAT:
                return cls(stored["name"], [Regression(**regression) for regression in stored["regressions"]])
        except (ValueError, KeyError, TypeError):
            pass
        raise Refusal("This is no Stressmap model file.")

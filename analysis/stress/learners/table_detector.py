"""A study's own detector.

Its file holds the recipe and the table that it learns from, as plain arrays, and the model is fitted again from
the seed when the file is opened. So opening one runs no code, and no release of scikit-learn can outdate it.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.arrays import Floats
from analysis.errors import Refusal
from analysis.signals.cleaning import CleanSignals
from analysis.stress.interface import Detection, Detector
from analysis.stress.learners.classifiers import Predict, fit_scores
from analysis.stress.learners.methods import METHODS, completed
from analysis.stress.learners.model_file import FROM_A_NEWER_RELEASE, packed, unpacked
from analysis.stress.learners.recipe import Recipe
from analysis.stress.training_data.feature_table import Examples, all_windows

FILE_FORMAT = "stressmap-table-1"
# Columns that would reveal who was measured when. They are left out of the file.
PRIVATE = ["time", "period", "context"]


@dataclass(frozen=True, eq=False)
class TrainedDetector(Detector):
    name: str
    recipe: Recipe
    examples: Examples

    @classmethod
    def of(cls, name: str, recipe: Recipe, examples: Examples) -> "TrainedDetector":
        anonymous = examples.drop(columns=PRIVATE, errors="ignore").assign(person=pd.factorize(examples.person)[0])
        return cls(name, recipe, anonymous.reset_index(drop=True))

    @cached_property
    def predict(self) -> Predict:
        return METHODS[self.recipe.method].fit(self.examples, self.recipe)

    @cached_property
    def predict_score(self) -> Callable[[Examples], Floats] | None:
        return fit_scores(self.examples, self.recipe)

    def probability(self, signals: CleanSignals) -> Floats:
        return self.detect(signals).probability

    def detect(self, signals: CleanSignals) -> Detection:
        """With self-reports, the level is the predicted score, from the lowest reported to the highest."""
        windows = all_windows("", signals, self.recipe.features)
        windows.loc[~signals.usable, "log_eda"] = np.nan
        detection = self.predict(windows)
        if self.predict_score is None:
            return detection
        scores = self.examples.score
        return replace(detection, level=(self.predict_score(windows) - scores.min()) / (scores.max() - scores.min()))

    def to_bytes(self) -> bytes:
        about = {
            "format": FILE_FORMAT,
            "name": self.name,
            "recipe": asdict(self.recipe),
            "columns": list(self.examples),
        }
        columns = [values.to_numpy(str if name == "kind" else None) for name, values in self.examples.items()]
        return packed(about, columns)

    @classmethod
    def from_bytes(cls, data: bytes) -> "TrainedDetector":
        with unpacked(data) as (about, arrays):
            if about["format"] != FILE_FORMAT:
                raise Refusal(FROM_A_NEWER_RELEASE)
            examples = pd.DataFrame(dict(zip(about["columns"], arrays, strict=True)))
            return cls(about["name"], completed(Recipe(**about["recipe"])), examples)

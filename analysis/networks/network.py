"""A fitted network. This module imports without PyTorch."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from analysis.arrays import Floats, Ints, Progress
from analysis.extras import installed, optional
from analysis.networks.shapes import Lesson, Shape, Weights

ROWS_AT_ONCE = 4096


def check_pytorch() -> None:
    """Refuse if PyTorch is missing, without the time and memory that importing it takes."""
    if not installed("torch"):
        optional("torch", "deep")


def _fitting() -> Any:
    optional("torch", "deep")
    from analysis.networks import fitting

    return fitting


@dataclass(frozen=True, eq=False)
class Network:
    shape: Shape
    weights: Weights

    @classmethod
    def fitted(cls, shape: Shape, lesson: Lesson, seed: int, progress: Progress) -> "Network":
        return cls(shape, _fitting().fit(shape, lesson, seed, progress))

    def probabilities(self, rows: Floats) -> Floats:
        """A column for each class."""
        return np.asarray(_fitting().probabilities(self.model, rows), float)

    def probabilities_of(self, count: int, rows_at: Callable[[Ints], Floats]) -> Floats:
        """Predict in chunks, for more rows than fit in memory at once."""
        parts = np.split(np.arange(count), range(ROWS_AT_ONCE, count, ROWS_AT_ONCE))
        return np.vstack([self.probabilities(rows_at(part)) for part in parts])

    @cached_property
    def model(self) -> Any:
        return _fitting().loaded(self.shape, self.weights)

"""The layout of a network and what it learns from, as plain numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.arrays import Floats, Ints

LOCALITIES = 5
Weights = dict[str, np.ndarray]


@dataclass(frozen=True)
class Stream:
    """One input signal of a window.

    It is cut into five localities: evenly spaced segments of `locality` samples. Each entry of `kernels` is the kernel
    size of one convolution block.
    """

    channels: int
    samples: int
    locality: int
    kernels: Sequence[int]
    filters: int

    @property
    def size(self) -> int:
        return self.channels * self.samples

    @property
    def step(self) -> int:
        return (self.samples - self.locality) // (LOCALITIES - 1)


@dataclass(frozen=True)
class Shape:
    """A network's layout. `memory` is the size of the LSTM's state.

    A window is one input row: its streams one after the other, and within each, its channels.
    """

    streams: Sequence[Stream]
    memory: int
    classes: int = 2

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Shape":
        return cls(**stored | {"streams": [Stream(**stream) for stream in stored["streams"]]})


@dataclass(frozen=True)
class Lesson:
    """Training data. Each row has a class (`truth`) and a source domain.

    With `target`, the network also adapts to those unlabelled rows.
    """

    rows: Floats
    truth: Ints
    source: Ints
    steps: int
    target: Floats | None = None

"""The base class of detectors, and the `Detection` that they return."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.signals.cleaning import CleanSignals


@dataclass(frozen=True)
class Detection:
    """A value per window. `kind` indexes `kinds`, and `level` runs from 0 to 1; most detectors leave them empty.

    `quality` is set by a detector that reads another signal than EDA, and `evidence` by one that grades responses.
    """

    probability: Floats
    kinds: tuple[str, ...] = ()
    kind: Ints = field(default_factory=lambda: np.empty(0, np.int16))
    level: Floats = field(default_factory=lambda: np.empty(0))
    quality: Ints | None = None
    evidence: Floats | None = None


class Detector:
    name: str
    reads_eeg: ClassVar[bool] = False
    # Whether a window's score depends only on the two minutes on either side, and not on the whole wearing.
    is_local: ClassVar[bool] = False

    def probability(self, signals: CleanSignals) -> Floats:
        """From 0 to 1 for every usable window; above 0.5 means stress."""
        raise NotImplementedError

    def detect(self, signals: CleanSignals) -> Detection:
        return Detection(self.probability(signals))

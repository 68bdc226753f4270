"""Detectors that are neural networks, and Lee's two for the wristband (G. Lee 2022, chapter 4)."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import ClassVar, Self

import numpy as np

from analysis.arrays import Floats, Progress, no_progress
from analysis.networks.network import Network
from analysis.networks.shapes import Lesson, Shape
from analysis.signals.cleaning import CleanSignals
from analysis.stress.interface import Detection, Detector
from analysis.stress.learners.model_file import packed, unpacked
from analysis.stress.learners.recipe import Recipe
from analysis.stress.training_data.feature_table import Examples, labelled
from analysis.stress.training_data.raw_signals import STREAMS, Samples

SHAPE = Shape(STREAMS, memory=16)
# With fewer steps training may not converge, and with many more it overfits its sources.
STEPS = 140


@dataclass(frozen=True, eq=False)
class NetworkDetector(Detector):
    """Its file holds weights and no recording. Called with examples, it scores those."""

    FILE_FORMAT: ClassVar[str]
    name: str
    network: Network
    kinds: Sequence[str] = ()
    channels: Sequence[str] = ()

    def __call__(self, windows: Examples) -> Detection:
        return self.detection_from(self.network.probabilities(rows_of(windows)))

    def probability(self, signals: CleanSignals) -> Floats:
        return self.detect(signals).probability

    def detection_from(self, probabilities: Floats) -> Detection:
        """The first class is calm."""
        if not self.kinds:
            return Detection(1 - probabilities[:, 0])
        return Detection(1 - probabilities[:, 0], tuple(self.kinds), probabilities[:, 1:].argmax(axis=1))

    def to_bytes(self) -> bytes:
        shape, weights = self.network.shape, self.network.weights
        about = {"format": self.FILE_FORMAT, "name": self.name, "kinds": self.kinds, "channels": self.channels}
        return packed(about | {"shape": asdict(shape), "weights": list(weights)}, list(weights.values()))

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        with unpacked(data) as (about, arrays):
            network = Network(Shape.from_json(about["shape"]), dict(zip(about["weights"], arrays, strict=True)))
            detector = cls(about["name"], network, tuple(about["kinds"]), tuple(about["channels"]))
            answer = network.probabilities(np.zeros((1, detector.row_size)))
            if not np.isfinite(answer).all() or answer.size != 1 + max(len(detector.kinds), 1):
                raise ValueError("The weights do not fit the detector.")
            return detector

    @property
    def row_size(self) -> int:
        raise NotImplementedError


class WristNetwork(NetworkDetector):
    FILE_FORMAT = "stressmap-network-1"

    def detect(self, signals: CleanSignals) -> Detection:
        return self.detection_from(self.network.probabilities_of(len(signals), Samples(signals).at))

    @property
    def row_size(self) -> int:
        return sum(stream.size for stream in STREAMS)


def fit_wrist_network(
    adapts: bool, examples: Examples, recipe: Recipe, progress: Progress = no_progress
) -> WristNetwork:
    """Each pair of person and context is a source domain. The target is the unlabelled rows, or if none, all rows."""
    known, unknown = labelled(examples), examples[examples.stress.isna()]
    lesson = Lesson(
        rows=rows_of(known),
        truth=known.stress.to_numpy(int),
        source=known.groupby(["person", "context"]).ngroup().to_numpy(),
        steps=STEPS,
        target=rows_of(known if unknown.empty else unknown) if adapts else None,
    )
    return WristNetwork(recipe.method, Network.fitted(SHAPE, lesson, recipe.seed, progress))


def rows_of(examples: Examples) -> Floats:
    return np.stack(examples.samples.tolist()).reshape(len(examples), -1)

"""What the band alone says about a span of seconds, before any position is known."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.signals.cleaning import CleanSignals
from analysis.signals.movement.wrist import Motion
from analysis.signals.timeline import band_series
from analysis.stress.interface import Detection
from analysis.trips import Quality, evidence_of_episodes

# The series that a trip has itself. The others are in its timeline.
OF_A_TRIP = ("probability", "evidence", "quality", "heart_rate", "breathing_rate", "kind", "level")


@dataclass(frozen=True)
class Scores:
    """Each series spans the seconds from `start` to `end`, at a rate of its own. The series `kind` indexes `kinds`."""

    start: int
    end: int
    series: dict[str, np.ndarray]
    kinds: tuple[str, ...] = ()

    @classmethod
    def of(cls, signals: CleanSignals, detection: Detection) -> "Scores":
        quality = signals.quality if detection.quality is None else detection.quality
        # Rounded here, so that a stored or printed probability agrees with its stress flag.
        probability = np.where(quality == Quality.OK, detection.probability, np.nan).round(3)
        graded = evidence_of_episodes(probability) if detection.evidence is None else detection.evidence
        series = {
            "probability": probability,
            "evidence": np.where(np.isnan(probability), np.nan, graded).round(3),
            "quality": quality,
            "heart_rate": signals.heart_rate.round(1),
            "breathing_rate": signals.breathing_rate.round(1),
            "kind": detection.kind,
            "level": detection.level.round(2),
        }
        return cls(signals.start, signals.start + len(signals), series | band_series(signals), detection.kinds)

    @classmethod
    def joined(cls, pieces: Sequence["Scores"]) -> "Scores":
        """Of pieces that follow each other. A series that only some have, such as EEG, has a gap in the others."""
        examples = {name: piece for piece in pieces for name, values in piece.series.items() if len(values)}

        def of_piece(piece: Scores, name: str) -> np.ndarray:
            if name not in examples or len(piece.series.get(name, ())):
                return piece.series.get(name, np.empty(0))
            example = examples[name].series[name]
            gap = np.nan if example.dtype.kind == "f" else Quality.GAP * name.endswith("quality")
            return np.full(len(piece) * len(example) // len(examples[name]), gap, example.dtype)

        names = dict.fromkeys(name for piece in pieces for name in piece.series)
        series = {name: np.concatenate([of_piece(piece, name) for piece in pieces]) for name in names}
        return cls(pieces[0].start, pieces[-1].end, series, max((piece.kinds for piece in pieces), key=len))

    def __len__(self) -> int:
        return self.end - self.start

    def between(self, start: int, end: int) -> "Scores":
        start, end = max(start, self.start), min(end, self.end)
        rows = slice(start - self.start, end - self.start)
        series = {name: values.reshape(len(self), -1)[rows].ravel() for name, values in self.series.items()}
        return replace(self, start=start, end=end, series=series)

    @property
    def motion(self) -> Motion:
        return Motion(*(self.series[name].astype(float) for name in ("jolt", "motion", "rhythm", "brisk")))

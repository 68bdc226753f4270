"""Score a wearing's signals in sections. Each is scored with a margin, so no seam shows where two meet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from analysis.periods import Span
from analysis.recording import Recording
from analysis.signals.cleaning import clean
from analysis.signals.steps import Steps
from analysis.stress.interface import Detector
from analysis.stress.scoring.scores import Scores

_HOUR_S = 3600
# Longer than any filter or rule of the cleaning and of a local detector reaches.
_MARGIN_S = 180


@dataclass(frozen=True)
class Seconds:
    """Whole Unix seconds, from `start` up to but not including `end`."""

    start: int
    end: int

    def overlaps(self, other: Span) -> bool:
        return other.start < self.end and self.start < other.end

    def widened(self, before_s: int, after_s: int, within: "Seconds") -> "Seconds":
        return Seconds(max(self.start - before_s, within.start), min(self.end + after_s, within.end))

    def cut(self, every_s: int, first_s: int, last_s: int) -> list["Seconds"]:
        """Cut at the multiples of `every_s` that leave a first piece of `first_s` and a last of `last_s`, or more."""
        cuts = range(math.ceil((self.start + first_s) / every_s) * every_s, self.end - last_s + 1, every_s)
        return [Seconds(*ends) for ends in pairwise([self.start, *cuts, self.end])]


@dataclass(frozen=True)
class Section(Seconds):
    """Its scores depend only on what was recorded in `context`."""

    context: Seconds


def whole_seconds(wearing: Sequence[Span]) -> Seconds:
    start = round(min(span.start for span in wearing))
    return Seconds(start, max(start + 1, round(max(span.end for span in wearing))))


def sections_of(wearing: Seconds, detector: Detector, steps: Steps) -> list[Section]:
    """Hours of the clock. What is scaled to the wearer needs a whole day, so there only longer wearings are cut."""
    if detector.is_local and not steps.breath_artifacts:
        pieces, margin_s = wearing.cut(_HOUR_S, _HOUR_S // 2, _HOUR_S // 2), _MARGIN_S
    else:
        pieces, margin_s = wearing.cut(12 * _HOUR_S, 12 * _HOUR_S, 12 * _HOUR_S), 6 * _HOUR_S
    return [Section(piece.start, piece.end, piece.widened(margin_s, margin_s, wearing)) for piece in pieces]


def score_section(section: Section, recordings: Sequence[Recording], detector: Detector, steps: Steps) -> Scores:
    signals = clean([each for each in recordings if section.context.overlaps(each)], steps, section.context)
    return Scores.of(signals, detector.detect(signals)).between(section.start, section.end)

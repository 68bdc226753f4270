"""Time spans in Unix seconds, and the grouping of recordings into wearings.

A wearing is one continuous use of a device: recordings that overlap, or follow each other without a long break.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

NEW_TRIP_GAP_S = 300


class Span(Protocol):
    @property
    def start(self) -> float: ...
    @property
    def end(self) -> float: ...


SpanT = TypeVar("SpanT", bound=Span)


def wearings(recordings: Iterable[SpanT]) -> list[list[SpanT]]:
    """Group the recordings that overlap or follow each other without a long break."""
    groups: list[list[SpanT]] = []
    end = -np.inf
    for recording in sorted(recordings, key=lambda recording: recording.start):
        if recording.start - end >= NEW_TRIP_GAP_S:
            groups.append([])
        groups[-1].append(recording)
        end = max(end, recording.end)
    return groups


@dataclass(frozen=True)
class Period:
    start: float
    end: float


def overlap_s(span: Span, others: Sequence[Span], shift_s: float = 0) -> float:
    return sum(
        max(0.0, min(span.end + shift_s + 1, other.end) - max(span.start + shift_s, other.start)) for other in others
    )

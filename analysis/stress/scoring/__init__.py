"""From a participant's recordings and tracks to scored trips.

A wearing may last for days, and grow by a file at a time. So it is worked through in pieces that begin at fixed times
of the clock: the band's signals are scored in `sections`, and those scores are placed and cut into trips in `parts`.
Each piece depends only on the data in and around it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from analysis.periods import wearings
from analysis.recording import Recording, Track
from analysis.signals.movement.track import merge_tracks
from analysis.signals.steps import DEFAULT_STEPS, Steps
from analysis.stress.interface import Detector
from analysis.stress.scoring.parts import parts_of, trips_in
from analysis.stress.scoring.sections import score_section, sections_of, whole_seconds
from analysis.trips import ScoredTrip

_LONGEST_TRIP_S = 7 * 86_400


def score_trips(
    participant: str,
    recordings: Sequence[Recording],
    tracks: Sequence[Track],
    detector: Detector,
    steps: Steps = DEFAULT_STEPS,
) -> Iterator[ScoredTrip]:
    """Every second of the recordings lands in exactly one trip, with or without a position. A stay is a trip too."""
    track = merge_tracks(tracks)
    for wearing in wearings(recordings):
        sections = sections_of(whole_seconds(wearing), detector, steps)
        # Neighbouring parts share up to two sections.
        scores_of = lru_cache(2)(partial(score_section, recordings=wearing, detector=detector, steps=steps))
        pieces: list[ScoredTrip] = []
        for part in parts_of(sections):
            for number, (trip, _) in enumerate(trips_in(part, participant, scores_of, track, steps)):
                if pieces and (number or not _goes_on(pieces[0], trip)):
                    yield _joined(pieces)
                    pieces = []
                pieces.append(trip)
        yield _joined(pieces)


def _goes_on(earlier: ScoredTrip, trip: ScoredTrip) -> bool:
    """Whether the first trip of a part continues the last one of the part before."""
    return trip.is_stay == earlier.is_stay and trip.start - earlier.start < _LONGEST_TRIP_S


def _joined(pieces: Sequence[ScoredTrip]) -> ScoredTrip:
    series: dict[str, Any] = {
        name: np.concatenate([getattr(piece, name) for piece in pieces])
        for name, values in vars(pieces[0]).items()
        if isinstance(values, np.ndarray)
    }
    return replace(pieces[0], **series)

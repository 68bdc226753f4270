"""What people said: the moments that they marked themselves, under the same null as their skin."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import shapely

from analysis.errors import Refusal
from analysis.questions.named_places import MOST_CANDIDATES, check_places, place_of
from analysis.spatial.inputs.settings import Settings
from analysis.spatial.inputs.windows import Windows
from analysis.spatial.results.findings import CONFIRMED, Agreement, Hotspot
from analysis.spatial.search import find_hotspots
from analysis.trips import ScoredTrip

# Many studies have the button pressed to mark the start and the end, and all their trips share those two doors.
_CEREMONY_S = 60


def marked_windows(trips: Iterable[tuple[ScoredTrip, Sequence[int]]]) -> Windows:
    """Each trip comes with its marked seconds, which take the place of stress. They count also where the skin's signal
    is unusable. A trip without a mark says nothing: its wearer may have forgotten the button.
    """
    marked = []
    for trip, seconds in trips:
        marks = np.isin(np.arange(len(trip)), seconds)
        marks[:_CEREMONY_S] = marks[-_CEREMONY_S:] = False
        if marks.any():
            marked.append(replace(trip, probability=marks * 1.0, evidence=np.empty(0)))
    return Windows.of_trips(marked)


def marked_places(marks: Windows, settings: Settings, streets: Sequence[shapely.LineString] = ()) -> list[Hotspot]:
    """Marks are rare, so that nearly each would be a candidate. A place needs those of two people."""
    found = find_hotspots(marks, _for_marks(settings), streets=streets).hotspots
    shared = (place for place in found if place.figures.stressed_participants > 1)
    return [replace(place, rank=rank) for rank, place in enumerate(shared, start=1)]


def with_agreement(
    hotspots: Sequence[Hotspot], marks: Windows, settings: Settings, streets: Sequence[shapely.LineString] = ()
) -> list[Hotspot]:
    """The skin picked these places, so for the marks they count as named beforehand."""
    asked = hotspots[: sum(hotspot.status == CONFIRMED for hotspot in hotspots) + MOST_CANDIDATES][:100]
    try:
        checked = check_places(marks, [("", place_of(each)) for each in asked], _for_marks(settings), streets=streets)
    except Refusal:  # No mark is left after the filters.
        return list(hotspots)
    said = {
        hotspot.rank: Agreement(place.answer.status, seen.observed, seen.stressed_participants, seen.participants)
        for hotspot, place in zip(asked, checked, strict=True)
        if (seen := place.figures)
    }
    return [replace(hotspot, said=said.get(hotspot.rank)) for hotspot in hotspots]


def _for_marks(settings: Settings) -> Settings:
    return replace(settings, method="episodes", cell_m=None, radius_m=None)

"""Check the places that somebody named beforehand. Only their number is corrected for, not a whole map."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from analysis.arrays import Floats, Ints, Progress, no_progress
from analysis.errors import Refusal
from analysis.questions.pooling import TOO_LITTLE_DATA, Answer, answer, episode_scan
from analysis.spatial import wording
from analysis.spatial.confirmation import TOO_FEW_PEOPLE
from analysis.spatial.figures import Census, Figures
from analysis.spatial.findings import CONFIRMED
from analysis.spatial.methods import METHODS
from analysis.spatial.scan import Scan
from analysis.spatial.selection import select
from analysis.spatial.settings import ALPHA, Settings
from analysis.spatial.shapes import shape_in_degrees, shape_in_metres
from analysis.spatial.sharing import p_of_the_rest
from analysis.spatial.windows import Windows

NamedPlace = tuple[str, shapely.Geometry]
"""A point, a line or an area, in WGS 84."""

MOST_PLACES = 200
# A little more than a kerb's radius, as nobody marks a place to the metre.
_REACH_M = 15.0
# A stressor that one pass in ten reacts to gives about this many times the usual rate.
_RULED_OUT_BELOW = 4.0


@dataclass(frozen=True)
class CheckedPlace:
    """`figures` are of the windows within `outline`, and None if too few people passed."""

    name: str
    outline: shapely.Geometry
    answer: Answer
    figures: Figures | None = None


def check_places(
    windows: Windows,
    places: Sequence[NamedPlace],
    settings: Settings,
    progress: Progress = no_progress,
    streets: Sequence[shapely.LineString] = (),
) -> list[CheckedPlace]:
    """In the order given."""
    if len(places) > MOST_PLACES:
        raise Refusal(f"At most {MOST_PLACES} places can be checked. For more, search the whole map.")
    method, rng = METHODS["episodes"], np.random.default_rng(settings.seed)
    selection = select(windows, settings, method, streets)
    sample, epsg = selection.sample, selection.epsg
    if obstacle := wording.obstacle(windows, sample, method):
        raise Refusal(obstacle)
    scan, census = episode_scan(sample, rng), Census(sample, sample.onset, settings.timezone)
    shapes = [shape_in_metres(shape, epsg) for _, shape in places]
    # A place on the other side of the Earth has no position in this projection.
    near = [
        census.within(shape.buffer(_REACH_M)) if np.isfinite(shape.bounds).all() else np.empty(0, int)
        for shape in shapes
    ]
    passed = [len(np.unique(sample.participant[each])) >= max(settings.min_participants, 1) for each in near]
    checked = []
    for (name, given), shape, rows, is_passed in zip(places, shapes, near, passed, strict=True):
        if is_passed:
            weights, figures = _weights(scan, shape, rows), census.figures(rows)
            found = answer(scan, weights, sum(passed), _RULED_OUT_BELOW, rng)
            if found.status == CONFIRMED and not _is_shared(scan, weights, settings.min_stressed_participants, rng):
                found = replace(found, status=TOO_LITTLE_DATA, doubt=TOO_FEW_PEOPLE)
            checked.append(
                CheckedPlace(name, shape_in_degrees(shape.buffer(_REACH_M, quad_segs=4), epsg), found, figures)
            )
        else:
            checked.append(CheckedPlace(name, given.buffer(1e-4, quad_segs=4), Answer()))
        progress(len(checked) / len(places))
    return checked


def _weights(scan: Scan, shape: shapely.Geometry, near: Ints) -> Floats:
    weights = np.zeros(len(scan.sample))
    away_m = shapely.distance(shape, shapely.points(scan.sample.x[near], scan.sample.y[near]))
    weights[near] = (1 - (away_m / _REACH_M) ** 2).clip(0) ** 2
    return weights


def _is_shared(scan: Scan, weights: Floats, people: int, rng: np.random.Generator) -> bool:
    """Whether the excess stands without those who add most to it."""
    return p_of_the_rest(scan, weights * scan.worth, people - 1, rng) <= ALPHA

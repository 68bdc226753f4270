"""What kind of street goes with stress? All windows with one value of a layer's property are pooled, over a town.

It finds an association. Streets without a sidewalk may also be the ones with fast traffic.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from analysis.arrays import Floats, Ints
from analysis.errors import Refusal
from analysis.questions.pooling import TOO_LITTLE_DATA, Answer, answer, episode_scan, p_of_excess
from analysis.spatial import wording
from analysis.spatial.findings import CONFIRMED
from analysis.spatial.grid import cell_keys
from analysis.spatial.matching import matched
from analysis.spatial.methods import METHODS
from analysis.spatial.sample import Sample
from analysis.spatial.scan import Scan
from analysis.spatial.selection import select
from analysis.spatial.settings import ALPHA, Settings
from analysis.spatial.shapes import shape_in_metres
from analysis.spatial.windows import Windows

Feature = tuple[str, shapely.Geometry]
"""A value, which is empty if unknown, and a single point, line or area in WGS 84."""

MOST_VALUES = 30
ONE_PLACE = "The excess rests on one place."
ONE_PERSON = "The excess rests on one person."
_NEAR_A_POINT_M = 15.0
_A_PLACE_M = 25.0
_BLOCK_M = 100.0
_RULED_OUT_BELOW = 1.5


def explain(windows: Windows, features: Sequence[Feature], settings: Settings) -> dict[str, Answer]:
    """For each value, the rate where it holds against the rate everywhere else."""
    values = sorted({value for value, _ in features} - {""})
    if not 0 < len(values) <= MOST_VALUES:
        raise Refusal(
            f"The property must have from 1 to {MOST_VALUES} different values, and this one has {len(values):,}."
        )
    method, rng = METHODS["episodes"], np.random.default_rng(settings.seed)
    selection = select(windows, settings, method)
    if obstacle := wording.obstacle(windows, selection.sample, method):
        raise Refusal(obstacle)
    sample, feature = _features_at(selection.sample, [shape for _, shape in features], selection.epsg)
    value_at = np.array([*(values.index(value) if value else -1 for value, _ in features), -1])[feature]
    passed = [
        len(np.unique(sample.participant[value_at == number])) >= max(settings.min_participants, 1)
        for number in range(len(values))
    ]
    scan, answers = episode_scan(sample, rng), dict.fromkeys(values, Answer())
    # Streets differ for other reasons too, and a few bad ones may share a value by luck.
    clusters = np.unique(np.where(feature < 0, cell_keys(sample.x, sample.y, _BLOCK_M), feature), return_inverse=True)[
        1
    ]
    for number in np.flatnonzero(passed):
        weights = (value_at == number) * 1.0
        found = answer(scan, weights, sum(passed), _RULED_OUT_BELOW, rng, clusters)
        if found.status == CONFIRMED and (doubt := _doubt(scan, weights, rng)):
            found = replace(found, status=TOO_LITTLE_DATA, doubt=doubt)
        answers[values[number]] = found
    return answers


def _features_at(sample: Sample, shapes: Sequence[shapely.Geometry], epsg: int) -> tuple[Sample, Ints]:
    """Each window's line, or else its area or nearby point; -1 if it has none."""
    every = np.array(shapes, dtype=object)
    dimension = shapely.get_dimensions(every)
    sample, line = matched(sample, every[dimension == 1].tolist(), epsg)
    feature, others = np.r_[np.flatnonzero(dimension == 1), -1][line], np.flatnonzero(dimension != 1)
    if len(others):
        tree = shapely.STRtree(shape_in_metres(every[others], epsg))
        (window, nearest), away_m = tree.query_nearest(
            shapely.points(sample.x, sample.y), _NEAR_A_POINT_M, True, all_matches=False
        )
        within = (feature[window] < 0) & ((dimension[others[nearest]] == 0) | (away_m == 0))
        feature[window[within]] = others[nearest[within]]
    return sample, feature


def _doubt(scan: Scan, weights: Floats, rng: np.random.Generator) -> str:
    """One strong hotspot, or one person's habit, can carry a whole kind."""
    sample, grid = scan.sample, scan.grid
    excess = weights * scan.worth * (scan.amounts - scan.usual)
    peak = np.argmax(grid.spread(grid.totals(excess), scan.kernel)[grid.visited][grid.home])
    elsewhere = np.hypot(sample.x - sample.x[peak], sample.y - sample.y[peak]) > _A_PLACE_M
    others = sample.participant != np.argmax(np.bincount(sample.participant, excess))
    tests = ((elsewhere, ONE_PLACE), (others, ONE_PERSON))
    return next((doubt for kept, doubt in tests if p_of_excess(scan, weights * kept, rng) > ALPHA), "")

"""How true a place's figure is, in simulated towns: `python -m tests.benchmarks.extra_reactions [TOWNS]`."""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import shapely

from analysis.questions.named_places import check_places
from analysis.simulation.study import simulate
from analysis.simulation.town import in_degrees
from analysis.spatial.geometry.shapes import shape_in_degrees, shape_in_metres
from analysis.spatial.inputs.settings import Settings
from analysis.spatial.search import find_hotspots
from tests.support.towns import drifting

FIRST_SEED = 3000  # Lower seeds served to choose the method.
# People, trips each, whether they are unequal, and whether the GPS drifts.
CASES = {
    "30 people, 14 trips": (30, 14, False, False),
    "unequal": (30, 14, True, False),
    "unequal, drift of 8 m": (30, 14, True, True),
    "15 people, 8 trips": (15, 8, False, False),
    "15 people, unequal": (15, 8, True, False),
}


def figures_in(case, seed):
    """For each confirmed stressor, its figure in the search, and in checks of its outline, its point and a circle."""
    people, trips, unequal, adrift = case
    study, settings = simulate(seed, people, trips, stressors=8, unequal=unequal), Settings(seed=seed, permutations=199)
    windows = (drifting(study, np.random.default_rng([seed, 5])) if adrift else study).windows(seed)
    found, spots, places = find_hotspots(windows, settings), [], []
    points, epsg = shapely.points(*in_degrees(study.stressors)[::-1]), found.selection.epsg
    for spot in found.confirmed:
        if (away_m := study.distances_to_stressors_m(spot.lat, spot.lon)).min() <= 20:
            point = points[away_m.argmin()]
            spots.append(spot.extra)
            places += [spot.outline, point, shape_in_degrees(shape_in_metres(point, epsg).buffer(25), epsg)]
    checked = [each.extra for each in check_places(windows, [("", each) for each in (*places, *points)], settings)]
    rows = [[spot, *checked[3 * number : 3 * number + 3]] for number, spot in enumerate(spots)]
    return rows, checked[len(places) :]


def told(extras):
    value, low, high = np.array([(each.per_100, each.low, each.high) for each in extras]).T
    return (
        f"mean {value.mean():.1f}, {np.mean((low <= 30) & (high >= 30)):.0%} hold 30, width {np.median(high - low):.0f}"
    )


def main(towns, first_seed=FIRST_SEED):
    with ProcessPoolExecutor() as pool:
        for title, case in CASES.items():
            results = list(pool.map(partial(figures_in, case), range(first_seed, first_seed + towns)))
            rows, named = [row for own, _ in results for row in own], [each for _, own in results for each in own]
            values = np.array([[each.per_100 for each in row] for row in rows])
            apart = np.median(np.abs(values[:, 1:] - values[:, :1]), axis=0)
            print(f"{title}: {len(rows)} hotspots: {told(row[0] for row in rows)}; named: {told(filter(None, named))}")
            print("  a check of the outline, the point and a circle of 25 m differs by", *apart, flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:] or [30]))

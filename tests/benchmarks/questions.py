"""Named places and kinds of street, in simulated towns: `python -m tests.benchmarks.questions [TOWNS]`."""

import sys
from dataclasses import replace

import numpy as np
import shapely

from analysis.questions.kinds import explain
from analysis.questions.named_places import check_places
from analysis.simulation.study import simulate
from analysis.simulation.town import in_degrees
from analysis.spatial.inputs.settings import Settings
from analysis.spatial.search import find_hotspots
from tests.support.towns import with_kinds_of_street

FIRST_SEED = 2000


def only_at(places, walk, onsets):
    return onsets[np.linalg.norm(walk.position[onsets, None] - places, axis=2).min(axis=1) < 25]


def named_places(seed):
    """15 people with 8 trips each. Of eight named places, four make 15 % of passes react."""
    study = simulate(seed, people=15, trips_each=8, stressors=8, reacting=0.15, unequal=True)
    study = replace(
        study,
        reactions=[only_at(study.stressors[:4], *pair) for pair in zip(study.walks, study.reactions, strict=True)],
    )
    places = [("", point) for point in shapely.points(*in_degrees(study.stressors)[::-1])]
    statuses = np.array([each.answer.status for each in check_places(study.windows(seed), places, Settings(seed=seed))])
    found = find_hotspots(study.windows(seed), Settings(permutations=199, seed=seed)).confirmed
    near = np.array([study.distances_to_stressors_m(spot.lat, spot.lon) <= 20 for spot in found]).reshape(-1, 8)
    return {
        "stressors confirmed when named": np.mean(statuses[:4] == "confirmed"),
        "stressors confirmed by a search of the map": near.any(axis=0)[:4].mean(),
        "stressors ruled out": np.mean(statuses[:4] == "ruled_out"),
        "harmless places ruled out": np.mean(statuses[4:] == "ruled_out"),
        "towns with a harmless place confirmed": np.any(statuses[4:] == "confirmed"),
    }


def kinds_of_street(seed):
    study, layers = with_kinds_of_street(seed)
    planted, _ = explain(study.windows(seed), layers["sidewalk"], Settings(seed=seed)).values()
    beside = explain(study.windows(seed), layers["lit"], Settings(seed=seed)).values()
    alone = explain(with_kinds_of_street(seed, times=1)[0].windows(seed), layers["lit"], Settings(seed=seed)).values()
    return {
        "1.7 times the rate confirmed": planted.status == "confirmed",
        "its interval holds 1.7": planted.low <= 1.7 <= planted.high,
        "an unrelated property confirmed beside it": any(each.status == "confirmed" for each in beside),
        "an unrelated property confirmed in an empty town": any(each.status == "confirmed" for each in alone),
    }


if __name__ == "__main__":
    for part in (named_places, kinds_of_street):
        rows = [part(FIRST_SEED + town) for town in range(int(sys.argv[1]) if sys.argv[1:] else 100)]
        for title in rows[0]:
            print(f"{title}: {np.mean([row[title] for row in rows]):.0%}", flush=True)

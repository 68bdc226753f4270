"""Stays and streets in simulated whole days, and on real walks: `python -m tests.benchmarks.stays [TOWNS]`."""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from analysis.geodesy import distance_m
from analysis.simulation.study import simulate
from analysis.simulation.town import in_degrees
from analysis.spatial.inputs.settings import Settings
from analysis.spatial.search import find_hotspots
from analysis.stress.built_in.responses import Responses
from analysis.stress.scoring import score_trips
from ingest.formats.core.contents import ReadOptions
from ingest.formats.folders.pairing import read_together
from ingest.formats.folders.study_folder import files_in, participant_folders
from tests.support.days import per_second, scored_day, with_true_stress, without_true_indoors
from tests.support.paths import DATA

FIRST_SEED = 2000
DEVICES = {
    "a logger": (False, False),
    "a logger and an accelerometer": (False, True),
    "a silent phone": (True, False),
    "a silent phone and an accelerometer": (True, True),
}


def found_in(study, windows, seed):
    """The share of stressors that are confirmed, and whether a home or the shop is, away from any stressor."""
    confirmed = find_hotspots(windows, Settings(permutations=199, seed=seed)).confirmed
    near = np.array([study.distances_to_stressors_m(spot.lat, spot.lon) <= 20 for spot in confirmed]).reshape(-1, 4)
    indoors = in_degrees(np.unique(np.vstack([walk.position[walk.is_indoors][::200] for walk in study.walks]), axis=0))
    others = [spot for spot, row in zip(confirmed, near, strict=True) if not row.any()]
    return near.any(axis=0).mean(), any(distance_m(spot.lat, spot.lon, *indoors).min() < 30 for spot in others)


def town(devices, seed):
    study = simulate(seed, 15, 4, stressors=4, reacting=0.5, size=(6, 5), unequal=True, home_s=4800)
    if devices is None:
        return found_in(study, without_true_indoors(study, seed), seed)
    days = [scored_day(walk, *devices) for walk in study.walks]
    stay, located = (np.concatenate([per_second(day, name) for day in days]) for name in ("is_stay", "located"))
    indoors = np.concatenate([walk.is_indoors for walk in study.walks])
    shares = stay[indoors].mean(), (located & ~stay)[~indoors].mean()
    return *found_in(study, with_true_stress(study, days, seed), seed), *shares


def real_trips(name):
    trips = []
    for code, folder in participant_folders(DATA / name).items():
        contents, _ = read_together(list(files_in(folder)), ReadOptions())
        trips += score_trips(code, contents.recordings, contents.tracks, Responses())
    return trips


def real_walks(name):
    trips = real_trips(name)
    stays = [len(trip) for trip in trips if trip.is_stay]
    print(f"{name}: stays of {stays} s, {sum(stays) / sum(map(len, trips)):.1%} of the time")


def main(towns):
    real_walks("zurich-walks")
    real_walks("outdoor-trip")
    seeds = range(FIRST_SEED, FIRST_SEED + towns)
    line = "{:.0%} of stressors confirmed, a home or the shop in {:.0%} of towns"
    with ProcessPoolExecutor() as pool:
        print("true indoor time removed:", line.format(*np.mean(list(pool.map(partial(town, None), seeds)), axis=0)))
        line += "; {:.1%} of indoor time is a stay, {:.1%} of street time is placed and none"
        for title, devices in DEVICES.items():
            print(f"{title}:", line.format(*np.mean(list(pool.map(partial(town, devices), seeds)), axis=0)), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)

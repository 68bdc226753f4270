"""Real recordings laid along simulated walks: `python -m tests.benchmarks.planted_responses [TOWNS]`."""

import sys
from itertools import product

import numpy as np

from analysis.recording import Recording, Signal
from analysis.simulation.exports import logged_track
from analysis.simulation.study import simulate
from analysis.spatial.run import find_hotspots
from analysis.spatial.settings import Settings
from analysis.spatial.windows import Windows
from analysis.stress.detectors import BUILT_IN
from analysis.stress.scoring import score_trips
from tests.benchmarks import datasets
from tests.support.planting import with_responses


def confirmed_and_elsewhere(seed, detector, size):
    """15 people with 6 trips each; on 60 % of the passes of four places, a response of a tenth of the level."""
    study, rng, trips = (
        simulate(seed, people=15, trips_each=6, stressors=4, reacting=0.6, size=size),
        np.random.default_rng(seed),
        [],
    )
    real = [
        row[1].eda.values
        for name in ("stress-predict", "stress-exercise")
        for row in datasets.labelled(name)
        if len(row[1].eda.values) > 4 * 1100
    ]
    people = dict(zip(sorted({walk.participant for walk in study.walks}), rng.permutation(len(real)), strict=False))
    for walk, reactions in zip(study.walks, study.reactions, strict=True):
        eda = real[people[walk.participant]]
        first = rng.integers(len(eda) - 4 * len(walk))
        recording = with_responses(Recording(Signal(walk.start, 4, eda[first : first + 4 * len(walk)])), reactions, rng)
        trips += score_trips(walk.participant, [recording], [logged_track(walk)], detector)
    found = find_hotspots(Windows.of_trips(trips), Settings(seed=seed)).confirmed
    near = np.array([study.distances_to_stressors_m(spot.lat, spot.lon) <= 20 for spot in found]).reshape(-1, 4)
    passes = sum(len(walk.passes(place)) for walk in study.walks for place in study.stressors)
    return int(near.any(axis=0).sum()), int((~near.any(axis=1)).sum()), passes / 4


if __name__ == "__main__":
    for (name, make), size in product(BUILT_IN.items(), [(4, 4), (5, 5), (8, 7)]):
        towns = range(int(sys.argv[1]) if sys.argv[1:] else 20)
        confirmed, elsewhere, passes = np.array([confirmed_and_elsewhere(100 + town, make(), size) for town in towns]).T
        print(
            f"{name}, {size[0]} by {size[1]} streets, {passes.mean():.0f} passes a place: "
            f"{confirmed.mean():.2f} of 4 confirmed, three or more in {np.sum(confirmed >= 3)} of {len(towns)} "
            f"towns; something else in {np.count_nonzero(elsewhere)}"
        )

"""From skin to hotspot: `python -m tests.benchmarks.real_reactions [TOWNS [figures]]`.

Real recordings are scored, and their windows laid along simulated walks so that real stimuli fall on four places.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import cycle, pairwise
from types import SimpleNamespace

import numpy as np
import shapely

from analysis.questions.named_places import check_places
from analysis.simulation.study import NOTICING_S, simulate
from analysis.simulation.town import in_degrees
from analysis.spatial.inputs.settings import Settings
from analysis.spatial.inputs.windows import UNUSABLE
from analysis.spatial.search import find_hotspots
from analysis.stress.built_in.responses import Responses
from tests.benchmarks import datasets

PIECE_S = np.arange(-5, 10)
PASSES = 20 * 2 ** np.arange(8)
# For each set: the numbers of trips, and the share of passes that meet a stimulus. The mild stressor is a startling one
# on so few passes that its separation is 0.2, as that of mild stimuli is.
CASES = {
    "sounds, standing": ("sounds-standing", (48, 96, 192, 384), 1),
    "rising pins": ("robot-pins", (48, 96, 192, 384), 1),
    "sounds, walking": ("sounds-walking", (96, 192, 384, 768, 1536), 1),
    "mild, made of sounds standing": ("sounds-standing", (1536, 4608), 0.2 / 1.41),
}


def scored(wearing):
    """A row of stress, and one of evidence."""
    found, usable = Responses().detect(wearing.signals), wearing.signals.usable
    return np.array([np.where(usable, found.probability > 0.5, UNUSABLE), np.where(usable, found.evidence, np.nan)])


def scored_set(name):
    return [
        SimpleNamespace(values=scored(each), undisturbed=each.undisturbed, stimuli=each.stimuli)
        for each in datasets.stimulated(name)
    ]


def laid_out(wearings, seed, trips_each, share=1):
    """Each walker is one real person. Between the places run that person's seconds without any stimulus.

    At each place they meet their stimuli in turn, and again once those run out; on all but a `share` of the
    passes, other seconds instead.
    """
    study, rng = simulate(seed, len(wearings), trips_each, stressors=4, size=(6, 5)), np.random.default_rng(seed)
    columns, passes = [], np.zeros(4)
    for number, wearing in enumerate(wearings):
        values, quiet = wearing.values, np.flatnonzero(wearing.undisturbed)
        turns = [cycle(rng.permutation(wearing.stimuli.round().astype(int))) for _ in study.stressors]
        for walk in study.walks[number * trips_each :][:trips_each]:
            seconds = np.take(quiet, rng.integers(len(quiet)) + np.arange(len(walk)), mode="wrap")
            for place, stimuli in enumerate(turns):
                for second in walk.passes(study.stressors[place]):
                    at = second + round(rng.normal(0, NOTICING_S)) + PIECE_S
                    piece = (
                        np.take(quiet, rng.integers(len(quiet)) + PIECE_S, mode="wrap")
                        if rng.random() >= share
                        else next(stimuli) + PIECE_S
                    )
                    np.put(seconds, at, piece, mode="clip")
                    passes[place] += 1
            columns.append(np.take(values, seconds, axis=1, mode="clip"))
    stress, evidence = np.hstack(columns)
    return study, replace(study.windows(), stress=stress.astype(np.int8), evidence=evidence), passes


def confirmed_and_elsewhere(study, windows, seed):
    """For each place whether it is confirmed with its peak within 20 m, and whether anything else is."""
    found = find_hotspots(windows, Settings(seed=seed, permutations=199)).confirmed
    near = np.array([study.distances_to_stressors_m(spot.lat, spot.lon) <= 20 for spot in found]).reshape(-1, 4)
    return near.any(axis=0), not near.any(axis=1).all()


def town(wearings, share, trips, number):
    seed = 1000 * trips + number
    study, windows, passes = laid_out(wearings, seed, round(trips / len(wearings)), share)
    return passes, *confirmed_and_elsewhere(study, windows, seed)


def figures_in(wearings, share, number):
    """The figure of each of the four places, named beforehand."""
    study, windows, _ = laid_out(wearings, number, round(768 / len(wearings)), share)
    places = [("", point) for point in shapely.points(*in_degrees(study.stressors)[::-1])]
    return [each.extra.per_100 for each in check_places(windows, places, Settings(seed=number))]


def figures(towns):
    with ProcessPoolExecutor() as pool:
        for title, (name, _, _) in list(CASES.items())[:3]:
            wearings = scored_set(name)
            for share in (1, 0.3, 0):
                mean = np.mean(list(pool.map(partial(figures_in, wearings, share), range(towns))))
                print(
                    f"{title}: with a stimulus on {100 * share:.0f} of 100 passes, the figure is {mean:.1f}", flush=True
                )


def main(towns):
    edges = np.r_[PASSES[0] / 2, PASSES] * np.sqrt(2)
    with ProcessPoolExecutor() as pool:
        for title, (name, sizes, share) in CASES.items():
            wearings = scored_set(name)
            plans = np.array([(trips, n) for trips in sizes for n in range(towns if trips < 1000 else towns // 2)]).T
            passes, confirmed, elsewhere = map(
                np.hstack, zip(*pool.map(partial(town, wearings, share), *plans), strict=True)
            )
            print(f"{title}: something else is confirmed in {elsewhere.sum()} of {len(elsewhere)} towns")
            for usual, (low, high) in zip(PASSES, pairwise(edges), strict=True):
                if (rows := (passes > low) & (passes <= high)).any():
                    print(f"  about {usual} passes: {confirmed[rows].mean():.0%} of {rows.sum()} places")
            shams = [row[1].any() or row[2] for row in pool.map(partial(town, wearings, 0), *plans[:, plans[0] < 500])]
            print(
                f"  with other seconds in place of the stimuli: a hotspot in {sum(shams)} of {len(shams)} towns",
                flush=True,
            )


if __name__ == "__main__":
    towns = int(sys.argv[1]) if sys.argv[1:] else 12
    figures(towns // 2)
    if sys.argv[2:] != ["figures"]:
        main(towns)

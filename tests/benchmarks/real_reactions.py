"""From skin to hotspot: `python -m tests.benchmarks.real_reactions [TOWNS]`.

Real recordings are scored, and their windows laid along simulated walks so that real stimuli fall on four places.
"""

import sys
from dataclasses import replace
from itertools import cycle, pairwise

import numpy as np

from analysis.simulation.study import NOTICING_S, simulate
from analysis.spatial.inputs.settings import Settings
from analysis.spatial.inputs.windows import UNUSABLE
from analysis.spatial.search import find_hotspots
from analysis.stress.built_in.responses import Responses
from tests.benchmarks import datasets

PIECE_S = np.arange(-5, 10)
PASSES = (20, 40, 80, 160, 320, 640)


def scored(wearing):
    """A row of stress, and one of evidence."""
    found, usable = Responses().detect(wearing.signals), wearing.signals.usable
    return np.array([np.where(usable, found.probability > 0.5, UNUSABLE), np.where(usable, found.evidence, np.nan)])


def laid_out(wearings, seed, trips_each, sham=False):
    """Each walker is one real person. Between the places run that person's seconds without any stimulus.

    At each place they meet their stimuli in turn, and again once those run out; with `sham`, other seconds instead.
    """
    study, rng = simulate(seed, len(wearings), trips_each, stressors=4, size=(6, 5)), np.random.default_rng(seed)
    columns, passes = [], np.zeros(4)
    for number, wearing in enumerate(wearings):
        values, quiet = scored(wearing), np.flatnonzero(wearing.undisturbed)
        turns = [cycle(rng.permutation(wearing.stimuli.round().astype(int))) for _ in study.stressors]
        for walk in study.walks[number * trips_each :][:trips_each]:
            seconds = np.take(quiet, rng.integers(len(quiet)) + np.arange(len(walk)), mode="wrap")
            for place, stimuli in enumerate(turns):
                for second in walk.passes(study.stressors[place]):
                    at = second + round(rng.normal(0, NOTICING_S)) + PIECE_S
                    piece = (
                        np.take(quiet, rng.integers(len(quiet)) + PIECE_S, mode="wrap")
                        if sham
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


def main(towns):
    edges = np.r_[PASSES[0] / 2, PASSES] * np.sqrt(2)
    for name, sizes in (("sounds-standing", 4), ("robot-pins", 4), ("sounds-walking", 6)):
        wearings, passes, results, shams = datasets.stimulated(name), [], {"evidence": [], "episodes alone": []}, []
        for trips in 48 * 2 ** np.arange(sizes):
            for seed in range(1000 * trips, 1000 * trips + towns):
                study, windows, passed = laid_out(wearings, seed, round(trips / len(wearings)))
                passes += passed.tolist()
                results["evidence"].append(confirmed_and_elsewhere(study, windows, seed))
                results["episodes alone"].append(
                    confirmed_and_elsewhere(study, replace(windows, evidence=np.empty(0)), seed)
                )
                if trips < 500:
                    study, windows, _ = laid_out(wearings, seed, round(trips / len(wearings)), sham=True)
                    places, elsewhere = confirmed_and_elsewhere(study, windows, seed)
                    shams.append(places.any() or elsewhere)
        bins = [(np.array(passes) > low) & (np.array(passes) <= high) for low, high in pairwise(edges)]
        print(f"{name}; places with about {PASSES} passes: {[int(rows.sum()) for rows in bins]}")
        for title, rows in results.items():
            confirmed, elsewhere = np.concatenate([row[0] for row in rows]), [row[1] for row in rows]
            shares = " ".join(f"{confirmed[rows].mean():.0%}" if rows.any() else "-" for rows in bins)
            print(f"  {title}: {shares}; something else in {sum(elsewhere)} of {len(rows)} towns", flush=True)
        print(f"  with other seconds in place of the stimuli: a hotspot in {sum(shams)} of {len(shams)} towns")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 12)

"""Simulated towns that hold no stressor, but something that a careless test would take for one."""

from dataclasses import replace

import numpy as np

from analysis.geodesy import distance_m
from analysis.simulation.study import react, simulate
from analysis.simulation.town import in_degrees
from analysis.spatial.windows import UNUSABLE


def empty(seed, **size):
    return simulate(seed, **size).windows(seed)


def busy_place(seed, **size):
    """Everyone lingers for two minutes on passing one place, at their usual rate."""
    study = simulate(seed, stressors=1, reacting=0, **size)
    walks = []
    for walk in study.walks:
        second = np.arange(len(walk))
        for passing in walk.passes(study.stressors[0])[:1]:
            second = np.where(second < passing, second, np.maximum(second - 120, passing))
        drift = walk.fixes - walk.position
        walks.append(replace(walk, position=walk.position[second], fixes=walk.position[second] + drift))
    return replace(study, walks=walks).windows(seed)


def standing_still(seed, **size):
    """One person stands in a busy street for five minutes of a trip, and is stressed again and again."""
    study = simulate(seed, stressors=1, reacting=0, **size)
    walk = study.walks[0]
    fixes = walk.fixes.copy()
    fixes[300:600] += study.stressors[0] - walk.position[300:600]
    walks = [replace(walk, fixes=fixes), *study.walks[1:]]
    return replace(study, walks=walks, reactions=[np.arange(305, 590, 25), *study.reactions[1:]]).windows(seed)


def daily_habit(seed, **size):
    """The person who passes a busy place most often is stressed there every time."""
    study = simulate(seed, stressors=1, reacting=0, **size)
    passes = [walk.participant for walk in study.walks for _ in walk.passes(study.stressors[0])]
    regular, rng = max(sorted(set(passes)), key=passes.count), np.random.default_rng(seed)
    reactions = [react(walk, study.stressors, float(walk.participant == regular), rng) for walk in study.walks]
    return replace(study, reactions=reactions).windows(seed)


def first_minutes(seed, **size):
    """After the band is put on, episodes come at eight times the rate, which fades over minutes."""
    study, rng = simulate(seed, **size), np.random.default_rng([seed, 1])
    extra = 7 * 0.025 / 12 * np.exp(-np.arange(600) / 100)
    return replace(study, reactions=[np.flatnonzero(rng.random(600) < extra) for _ in study.walks]).windows(seed)


def unusable_place(seed, **size):
    """Within 25 m of one place, four in five trips have no usable signal."""
    study = simulate(seed, stressors=1, reacting=0, **size)
    windows = study.windows(seed)
    near = distance_m(windows.lat, windows.lon, *in_degrees(study.stressors)) < 25
    return replace(windows, stress=np.where(near & (windows.trip % 5 > 0), UNUSABLE, windows.stress))


def rotated_in_time(windows, seed):
    """Real trips, with each one's stress moved along its usable windows."""
    rng, stress = np.random.default_rng([seed, 2]), windows.stress.copy()
    for trip in np.unique(windows.trip):
        usable = np.flatnonzero((windows.trip == trip) & (stress != UNUSABLE))
        stress[usable] = np.roll(stress[usable], rng.integers(max(1, len(usable))))
    return replace(windows, stress=stress)


def as_csv(windows):
    times = np.datetime_as_string(windows.time.astype("datetime64[s]"), timezone="UTC").tolist()
    rows = zip(
        windows.participant.tolist(),
        windows.trip.tolist(),
        times,
        windows.lat.tolist(),
        windows.lon.tolist(),
        windows.stress.tolist(),
        strict=True,
    )
    lines = (
        f"P{person:03},T{trip:05},{time},{lat:.7f},{lon:.7f},{'' if stress < 0 else stress}\n"
        for person, trip, time, lat, lon, stress in rows
    )
    return "participant,trip,time,lat,lon,stress\n" + "".join(lines)


NOT_HOTSPOTS = [empty, busy_place, standing_still, daily_habit, first_minutes, unusable_place]

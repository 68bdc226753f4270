"""A simulated study: walks, planted stressors, and the moments at which people become stressed."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from analysis.arrays import Floats, Ints
from analysis.geodesy import distance_m
from analysis.simulation.days import make_days
from analysis.simulation.town import Town, in_degrees, make_town
from analysis.simulation.walks import Walk, make_walks
from analysis.spatial.inputs.windows import Windows
from analysis.trips import Activity

STRESSED_SHARE = 0.025
EPISODE_S = 12
LATENCY_S = (1, 3)
NOTICING_S = 2.0
STRESSORS_APART_M = 90


@dataclass(frozen=True)
class SimulatedStudy:
    """For each walk, the seconds at which an episode starts: by chance, or in reaction to a stressor."""

    town: Town
    walks: list[Walk]
    stressors: Floats
    chance_onsets: list[Ints]
    reactions: list[Ints]

    def distances_to_stressors_m(self, lat: float, lon: float) -> Floats:
        return distance_m(np.array(lat), np.array(lon), *in_degrees(self.stressors))

    def windows(self, seed: int = 0) -> Windows:
        """The windows that a faultless detector would give."""
        rng = np.random.default_rng(seed)
        stress = [np.zeros(len(walk), np.int8) for walk in self.walks]
        for flags, chance, reactions in zip(stress, self.chance_onsets, self.reactions, strict=True):
            for onset in np.r_[chance, reactions]:
                flags[onset : onset + max(2, round(rng.gamma(6, EPISODE_S / 6)))] = 1
        lengths = [len(walk) for walk in self.walks]
        people = np.unique([walk.participant for walk in self.walks], return_inverse=True)[1]
        lat, lon = in_degrees(np.vstack([walk.fixes for walk in self.walks]))
        waiting = np.concatenate([walk.waiting for walk in self.walks])
        return Windows(
            participant=np.repeat(people, lengths),
            trip=np.repeat(np.arange(len(lengths)), lengths),
            time=np.concatenate([walk.start + np.arange(len(walk), dtype=float) for walk in self.walks]),
            lat=lat,
            lon=lon,
            stress=np.concatenate(stress),
            activity=np.where(waiting, Activity.STILL, Activity.WALKING).astype(np.int8),
        )


def simulate(
    seed: int,
    people: int = 30,
    trips_each: int = 14,
    stressors: int = 0,
    reacting: float = 0.3,
    size: tuple[int, int] = (8, 7),
    unequal: bool = False,
    home_s: int = 0,
) -> SimulatedStudy:
    """`reacting` is the share of passes by a stressor that start an episode, on average over the people.

    With `unequal`, people differ as real ones do: many hardly react, and those have few episodes elsewhere too. With
    `home_s`, each walk is a whole day with so much time at home, and a visit to a shop.
    """
    rng = np.random.default_rng(seed)
    town = make_town(rng, *size)
    walks = make_days(town, rng, people, trips_each, home_s) if home_s else make_walks(town, rng, people, trips_each)
    places = _busy_places(town, walks, stressors, rng)
    proneness, shares = (
        _unequal(people, reacting, rng) if unequal else (rng.lognormal(0, 0.5, people), np.full(people, reacting))
    )
    rates = np.repeat(proneness / proneness.mean(), trips_each) * STRESSED_SHARE / EPISODE_S
    chance = [by_chance(walk, rate, rng) for walk, rate in zip(walks, rates, strict=True)]
    reactions = [react(walk, places, share, rng) for walk, share in zip(walks, shares.repeat(trips_each), strict=True)]
    return SimulatedStudy(town, walks, places, chance, reactions)


def _unequal(people: int, reacting: float, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Each person's relative rate of episodes, and the share of passes on which they react.

    In recordings of real stimuli, people's reactions spread about as widely as their mean, and their other responses
    by six tenths of theirs. An exponential responsiveness gives both.
    """
    responsiveness, scales = rng.exponential(1, people), np.geomspace(1e-4, 1e4, 400)
    means = np.minimum(np.outer(scales, responsiveness), 1).mean(axis=1)
    scale = np.interp(reacting, means, scales) if reacting else 0
    return 0.4 + 0.6 * responsiveness, np.minimum(scale * responsiveness, 1)


def by_chance(walk: Walk, rate: float, rng: np.random.Generator) -> Ints:
    """The seconds at which an episode starts. `rate` is the street's: it is lower at home, and higher in a shop."""
    at_home = (walk.position == walk.position[0]).all(axis=1)
    return np.flatnonzero(rng.random(len(walk)) < rate * np.where(walk.is_indoors, np.where(at_home, 0.3, 3), 1))


def react(walk: Walk, places: Floats, share: float, rng: np.random.Generator) -> Ints:
    """The seconds at which the walker reacts to these places, a little late.

    Some notice a stressor before they reach it, and some when they have passed.
    """
    passes = np.array([second for place in places for second in walk.passes(place)], dtype=int)
    onsets = passes + rng.integers(LATENCY_S[0], LATENCY_S[1] + 1, len(passes))
    onsets += rng.normal(0, NOTICING_S, len(passes)).round().astype(int)
    return onsets[(rng.random(len(passes)) < share) & (onsets >= 0) & (onsets < len(walk))]


def _busy_places(town: Town, walks: list[Walk], count: int, rng: np.random.Generator) -> Floats:
    """Random places on the busiest third of the streets, well apart."""
    if not count:
        return np.empty((0, 2))
    here, there = town.corners[town.segments.T]
    moving = KDTree(np.vstack([walk.position[~walk.waiting] for walk in walks]))
    busiest = np.argsort(-np.asarray(moving.query_ball_point((here + there) / 2, 10, return_length=True)))
    third = len(busiest) // 3
    places: list[Floats] = []
    for segment in np.r_[rng.permutation(busiest[:third]), busiest[third:]]:
        place = here[segment] + rng.random() * (there[segment] - here[segment])
        if len(places) < count and all(np.hypot(*(place - other)) > STRESSORS_APART_M for other in places):
            places.append(place)
    return np.array(places)

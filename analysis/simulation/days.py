"""Whole days: at home, a walk to a shop, some time in it, and the walk back."""

from dataclasses import replace

import numpy as np

from analysis.arrays import Bools, Floats
from analysis.simulation.town import Town
from analysis.simulation.walks import FIRST_DAY, Walk, gps_drift, route_between, walk_route

INDOOR_DRIFT_M = 18
INDOOR_MEMORY_S = 100
_SHOP_S = (300, 2400)
_NEAREST_SHOP_M = 300
_LOGS_EVERY_M = 8


def make_days(town: Town, rng: np.random.Generator, people: int, days: int, home_s: int) -> list[Walk]:
    """Everybody goes to one shop. They are at home for half of `home_s` before, and for half after."""
    shop = int(rng.integers(len(town.corners)))
    homes = np.flatnonzero(np.hypot(*(town.corners - town.corners[shop]).T) > _NEAREST_SHOP_M)
    walks = []
    for person, home in enumerate(rng.choice(homes, people).tolist()):
        code, speed_m_s = f"P{person + 1:02}", rng.uniform(0.85, 1.3)
        for day in range(days):
            start = FIRST_DAY + day * 86_400 + int(rng.integers(6 * 3600, 8 * 3600))
            walks.append(whole_day(town, rng, code, start, (home, shop), speed_m_s, home_s))
    return walks


def whole_day(
    town: Town, rng: np.random.Generator, code: str, start: int, corners: tuple[int, int], speed_m_s: float, home_s: int
) -> Walk:
    """`corners` are those of the home and of the shop."""
    home, shop = corners
    there, back = (
        walk_route(code, start, route_between(town, rng, stops), speed_m_s, rng, waits=0.3)
        for stops in ([home, shop], [shop, home])
    )
    shopping_s = int(rng.integers(*_SHOP_S))
    parts = [
        _indoors(there, town.corners[home], home_s // 2, rng),
        there,
        _indoors(there, town.corners[shop], shopping_s, rng),
        back,
        _indoors(there, town.corners[home], home_s // 2, rng),
    ]
    return _joined(parts)


def logged_by_a_phone(walk: Walk) -> Bools:
    """The seconds at which a phone logs a fix: whenever its owner has moved some metres, and so never at rest."""
    walked_m = np.cumsum(np.hypot(*np.diff(walk.position, axis=0, prepend=walk.position[:1]).T))
    return np.asarray(np.diff(walked_m // _LOGS_EVERY_M, prepend=0) > 0)


def _indoors(walk: Walk, place: Floats, seconds: int, rng: np.random.Generator) -> Walk:
    position, always = np.tile(place, (seconds, 1)), np.ones(seconds, bool)
    fixes = position + gps_drift(rng, seconds, INDOOR_DRIFT_M, INDOOR_MEMORY_S)
    return replace(walk, position=position, fixes=fixes, waiting=always, indoors=always)


def _joined(parts: list[Walk]) -> Walk:
    names = ("position", "fixes", "waiting", "is_indoors")
    position, fixes, waiting, indoors = (np.concatenate([getattr(part, name) for part in parts]) for name in names)
    return replace(parts[0], position=position, fixes=fixes, waiting=waiting, indoors=indoors)

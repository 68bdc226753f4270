"""People's daily walks through the town, and what their GPS loggers make of them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.signal import lfilter
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from analysis.arrays import Bools, Floats
from analysis.simulation.town import Town

FIRST_DAY = 1_746_403_200  # Monday 5 May 2025
TRIP_S = 880
GPS_DRIFT_M = 2.5
GPS_MEMORY_S = 30
WAITS_AT_CORNER = 0.3
ERRANDS = 6


@dataclass(frozen=True)
class Walk:
    """A row `(x, y)` per second: where the walker was, and where the logger put them."""

    participant: str
    start: int
    position: Floats
    fixes: Floats
    waiting: Bools
    indoors: Bools | None = None

    def __len__(self) -> int:
        return len(self.position)

    @property
    def is_indoors(self) -> Bools:
        return np.zeros(len(self), bool) if self.indoors is None else self.indoors

    def passes(self, place: Floats, reach_m: float = 6.0) -> list[int]:
        """The second of closest approach, for each time that the walker comes by."""
        distance = np.where(self.is_indoors, np.inf, np.hypot(*(self.position - place).T))
        near = np.flatnonzero(distance < reach_m)
        visits = np.split(near, np.flatnonzero(np.diff(near) > 1) + 1) if len(near) else []
        return [int(visit[distance[visit].argmin()]) for visit in visits]


def make_walks(town: Town, rng: np.random.Generator, people: int, trips_each: int) -> list[Walk]:
    """One walk a day from home to shared errands. A third of the people share one residence."""
    errands = rng.choice(len(town.corners), ERRANDS, replace=False)
    residence = rng.integers(len(town.corners))
    walks = []
    for person in range(people):
        home = int(residence if person % 3 == 0 else rng.integers(len(town.corners)))
        speed_m_s = rng.uniform(0.85, 1.3)
        for day in range(trips_each):
            route = route_between(town, rng, [home, *rng.permutation(errands), home])
            position, waiting = _walk_along(route, speed_m_s, rng)
            seconds = round(TRIP_S * rng.uniform(0.8, 1.2))
            start = FIRST_DAY + day * 86_400 + int(rng.integers(7 * 3600, 21 * 3600))
            fixes = position[:seconds] + gps_drift(rng, len(position[:seconds]))
            walks.append(Walk(f"P{person + 1:02}", start, position[:seconds], fixes, waiting[:seconds]))
    return walks


def walk_route(
    participant: str, start: int, route: Floats, speed_m_s: float, rng: np.random.Generator, waits: float
) -> Walk:
    """A walk along given corners, as in a study with a fixed route. `waits` is the share of corners with a wait."""
    position, waiting = _walk_along(route, speed_m_s, rng, waits)
    return Walk(participant, start, position, position + gps_drift(rng, len(position)), waiting)


def route_between(town: Town, rng: np.random.Generator, stops: list[int]) -> Floats:
    """The corners along the way. Each day some streets appeal more than others."""
    a, b = town.segments.T
    effort = np.hypot(*(town.corners[a] - town.corners[b]).T) * rng.lognormal(0, 0.25, len(a))
    graph = csr_array((effort, (a, b)), shape=(len(town.corners),) * 2)
    toward = dijkstra(graph, directed=False, indices=stops[1:], return_predecessors=True)[1]
    corners = [stops[0]]
    for next_corner, stop in zip(toward, stops[1:], strict=True):
        while corners[-1] != stop:
            corners.append(next_corner[corners[-1]])
    return town.corners[corners]


def _walk_along(
    route: Floats, speed_m_s: float, rng: np.random.Generator, waits: float = WAITS_AT_CORNER
) -> tuple[Floats, Bools]:
    pieces, waiting = [], []
    for here, there in pairwise(route):
        steps = round(float(np.hypot(*(there - here))) / speed_m_s)
        wait_s = int(rng.integers(5, 40)) if rng.random() < waits else 0
        pieces += [np.linspace(here, there, steps, endpoint=False), np.tile(there, (wait_s, 1))]
        waiting += [False] * steps + [True] * wait_s
    return np.vstack(pieces), np.array(waiting)


def gps_drift(
    rng: np.random.Generator, seconds: int, drift_m: float = GPS_DRIFT_M, memory_s: float = GPS_MEMORY_S
) -> Floats:
    memory = np.exp(-1 / memory_s)
    steps = rng.normal(0, drift_m * np.sqrt(1 - memory**2), (seconds, 2))
    steps[0] = rng.normal(0, drift_m, 2)
    return np.asarray(lfilter([1], [1, -memory], steps, axis=0))

"""The streets of a made-up town, in metres."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.geodesy import to_degrees

# The town lies in the North Sea, so that no real street is ever blamed for a planted stressor.
EPSG = 32631
ORIGIN_M = (600_000.0, 6_050_000.0)
BLOCK_M = 110.0
EAST_WEST = ["Harbour", "Rope", "Market", "Chapel", "School", "Orchard", "Meadow", "Heath", "Ridge"]
NORTH_SOUTH = ["Alder", "Birch", "Cedar", "Elm", "Hazel", "Linden", "Maple", "Oak", "Rowan", "Willow"]


@dataclass(frozen=True)
class Town:
    """`corners` has a row `(x, y)` per corner; a street is the list of the corners it passes."""

    corners: Floats
    streets: dict[str, list[int]]

    @property
    def segments(self) -> Ints:
        """A row of two corners for each stretch of street between them."""
        return np.array([pair for corners in self.streets.values() for pair in pairwise(corners)])


def make_town(rng: np.random.Generator, columns: int = 8, rows: int = 7) -> Town:
    """A bent grid with blocks of unequal size and one avenue across it."""
    x, y = np.meshgrid(*(np.cumsum(rng.uniform(0.8, 1.2, count)) * BLOCK_M for count in (columns, rows)))
    bent = np.column_stack([(x + 22 * np.sin(y / 190) + 0.08 * y).ravel(), (y + 30 * np.sin(x / 240)).ravel()])
    corner = np.arange(rows * columns).reshape(rows, columns)
    streets = {f"{_name(EAST_WEST, row)} Street": corner[row].tolist() for row in range(rows)}
    streets |= {f"{_name(NORTH_SOUTH, column)} Lane": corner[:, column].tolist() for column in range(columns)}
    streets["Station Avenue"] = corner.diagonal(1).tolist()
    return Town(bent + rng.normal(0, 3, bent.shape), streets)


def in_degrees(points: Floats) -> tuple[Floats, Floats]:
    """The latitudes and longitudes of rows `(x, y)`."""
    return to_degrees(points[:, 0] + ORIGIN_M[0], points[:, 1] + ORIGIN_M[1], EPSG)


def _name(names: list[str], number: int) -> str:
    return names[number] if number < len(names) else f"{names[number % len(names)]} {number // len(names) + 1}"

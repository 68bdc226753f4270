"""Distances on the Earth, and the projections in which we measure in metres."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from analysis.arrays import Floats

if TYPE_CHECKING:
    from pyproj import Transformer

EARTH_RADIUS_M = 6_371_008.8
WGS84 = 4326


def distance_m(lat: Floats, lon: Floats, other_lat: Floats, other_lon: Floats) -> Floats:
    """Great-circle distance, by the haversine formula."""
    north = np.sin(np.radians(other_lat - lat) / 2) ** 2
    east = np.sin(np.radians(other_lon - lon) / 2) ** 2
    haversine = north + np.cos(np.radians(lat)) * np.cos(np.radians(other_lat)) * east
    return 2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def wrapped(lon: Floats) -> Floats:
    """Longitudes brought back between -180 and 180."""
    return np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon)


def utm_epsg(lat: Floats, lon: Floats) -> int:
    """The EPSG code of the UTM zone that holds most of the points."""
    zones = np.where(lat < 0, 32701, 32601) + ((lon + 180) // 6).astype(int) % 60
    return int(np.bincount(zones).argmax())


@lru_cache(maxsize=32)
def transformer(source_epsg: int, target_epsg: int) -> "Transformer":
    from pyproj import Transformer  # Slow to import, and scoring does not need it.

    return Transformer.from_crs(source_epsg, target_epsg, always_xy=True)


def to_metres(lat: Floats, lon: Floats, epsg: int) -> tuple[Floats, Floats]:
    return _transformed(lon, lat, WGS84, epsg)


def to_degrees(x: Floats, y: Floats, epsg: int) -> tuple[Floats, Floats]:
    """Latitudes and longitudes, in that order."""
    lon, lat = _transformed(x, y, epsg, WGS84)
    return lat, lon


def _transformed(x: Floats, y: Floats, source_epsg: int, target_epsg: int) -> tuple[Floats, Floats]:
    new_x, new_y = transformer(source_epsg, target_epsg).transform(x, y)
    return np.reshape(new_x, x.shape), np.reshape(new_y, y.shape)

"""Warn of a layer that lies far from the trips. Nothing would match it, and no result would say why."""

from collections.abc import Sequence

import numpy as np
import shapely

from analysis.arrays import Floats
from analysis.geodesy import distance_m
from ingest.formats.core.file_warnings import FileWarning

_FAR_M = 30_000


def far_away(file_name: str, shapes: Sequence[shapely.Geometry], lat: Floats, lon: Floats) -> list[str]:
    """`lat` and `lon` are positions of trips. Only their middle is used, and only roughly, as planners see this."""
    located = np.isfinite(lat + lon)
    if not (len(shapes) and located.any()):
        return []
    north, east = (np.quantile(axis[located], [0.5], method="lower").round(1) for axis in (lat, lon))
    left, bottom, right, top = shapely.bounds(shapes).T
    away_m = distance_m(np.clip(north, bottom, top), np.clip(east, left, right), north, east).min()
    if away_m < _FAR_M:
        return []
    is_swapped = distance_m(np.clip(north, left, right), np.clip(east, bottom, top), north, east).min() < _FAR_M
    return [(FileWarning.SWAPPED if is_swapped else FileWarning.FAR_AWAY)(file=file_name, km=round(away_m / 1000, -1))]

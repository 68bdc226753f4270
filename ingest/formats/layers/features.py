"""The streets, places and other features of a map layer, with their names and properties."""

import re
from dataclasses import dataclass

import geopandas
import numpy as np
import pandas as pd
import shapely

from ingest.formats.core.contents import File
from ingest.formats.core.faults import MAX_POINTS, BadFile, check_limit
from ingest.formats.layers.frames import (
    MAX_LINES,
    frame_in_degrees,
)

NAME_COLUMNS = [
    "name",
    "street",
    "street_name",
    "streetname",
    "st_name",
    "fullname",
    "full_name",
    "road_name",
    "strasse",
    "naam",
    "nom",
    "label",
]


_LONGEST_VALUE = 100


@dataclass(frozen=True)
class Drawn:
    """A single point, line or area in WGS 84. `properties` has the non-empty properties, as text."""

    name: str
    shape: shapely.Geometry
    properties: dict[str, str]


def read_streets(file: File, warnings: list[str] | None = None) -> list[tuple[str, shapely.LineString]]:
    """Each line with its name, which may be empty, in WGS 84."""
    frame = _with_lines(file, warnings)
    frame = frame[frame.geom_type == "LineString"]
    return list(zip(_names(frame), _shapes(file, frame), strict=True))


def read_layer(file: File, of_streets: bool = False, warnings: list[str] | None = None) -> list[Drawn]:
    """Everything in the layer, which must have lines if it is `of_streets`."""
    frame = _with_lines(file, warnings) if of_streets else frame_in_degrees(file, notes=warnings)
    fields = [column for column in frame.columns if column != frame.geometry.name]
    keys = list(map(_as_text, fields))
    properties = (
        {key: text for key, text in zip(keys, map(_as_text, row), strict=True) if key and text}
        for row in frame[fields].astype(object).to_numpy().tolist()
    )
    return list(map(Drawn, _names(frame), _shapes(file, frame), properties))


def read_points(file: File, warnings: list[str]) -> geopandas.GeoDataFrame:
    frame = frame_in_degrees(file, kind="Point", notes=warnings, most=MAX_POINTS)
    check_limit(file.name, len(frame), MAX_POINTS, "points")
    if not (points := frame.geom_type == "Point").any():
        raise BadFile(file.name, "the layer holds no points, so it is no track.", code="empty")
    return frame[points]


def _with_lines(file: File, notes: list[str] | None) -> geopandas.GeoDataFrame:
    frame = frame_in_degrees(file, notes=notes)
    if not (frame.geom_type == "LineString").any():
        raise BadFile(
            file.name, "the layer holds no lines. A street layer has the streets' centre lines.", code="empty"
        )
    return frame


def read_places(file: File, warnings: list[str] | None = None) -> list[tuple[str, shapely.Geometry]]:
    """Each point, line or area with its name, or else its number."""
    frame = frame_in_degrees(file, in_parts=False, notes=warnings)
    names = [name or f"Place {number}" for number, name in enumerate(_names(frame), start=1)]
    return list(zip(names, _shapes(file, frame), strict=True))


def read_features(file: File, field: str, warnings: list[str] | None = None) -> list[tuple[str, shapely.Geometry]]:
    """Each single point, line or area with its value of the field as text, which is empty if it has none."""
    frame = frame_in_degrees(file, notes=warnings)
    shapes = _shapes(file, frame)
    fields = [str(column) for column in frame.columns if column != frame.geometry.name]
    matching = [field] if field in fields else [name for name in fields if name.casefold() == field.casefold()]
    if not matching:
        raise BadFile(file.name, f"the layer has no property “{field}”. It has: {', '.join(fields) or 'none'}.")
    return list(zip(map(_as_text, frame[matching[0]].tolist()), shapes, strict=True))


def _as_text(value: object) -> str:
    """A property's value as text. Whole floats lose their `.0`: pandas makes floats of integer columns with gaps."""
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    text = str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
    return _storable(text)[:_LONGEST_VALUE]


def _storable(text: str) -> str:
    """The text without NUL and halves of surrogate pairs, which JSON can hold and PostgreSQL cannot."""
    return re.sub("[\x00\ud800-\udfff]", "", text).strip()


def _shapes(file: File, frame: geopandas.GeoDataFrame) -> list[shapely.Geometry]:
    if frame.empty:
        raise BadFile(file.name, "the layer holds no points, lines or areas.", code="empty")
    if len(frame) > MAX_LINES:
        raise BadFile(
            file.name, f"the layer has more than {MAX_LINES:,} lines. Cut it to the study's area.", code="too_large"
        )
    if not np.all(np.abs(frame.total_bounds) <= [180, 90, 180, 90]):
        raise BadFile(file.name, "the coordinates are not in degrees, and the layer does not name their CRS.")
    return list(shapely.force_2d(frame.geometry.to_numpy()))


def _names(frame: geopandas.GeoDataFrame) -> list[str]:
    columns = {str(column).lower(): column for column in frame.columns}
    known = [name for name in NAME_COLUMNS if name in columns] + [name for name in columns if "nam" in name]
    if not known:
        return [""] * len(frame)
    return [_storable(name)[:200] if isinstance(name, str) else "" for name in frame[columns[known[0]]]]

"""A layer of streets or other places: GeoJSON, GeoPackage or a zipped shapefile in any CRS, or an OSM extract.

GDAL sees only files whose first bytes we have checked, under names that we chose. Its other
drivers can point at further files and URLs, and so can GeoJSON's `crs`, which we read ourselves.
"""

import json
import re
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import ProjError

from analysis.geodesy import WGS84
from ingest.formats import archive, osm
from ingest.formats.base import File
from ingest.formats.faults import MAX_POINTS, BadFile, check_limit
from ingest.formats.point_layer import GEOPACKAGE_MARK as GEOPACKAGE_MARK
from ingest.formats.point_layer import SHAPEFILE_PARTS as SHAPEFILE_PARTS
from ingest.formats.text import decode, is_unicode

MAX_LINES = 200_000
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
SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
_LIKE_STREETS = re.compile(
    r"(?i)road|street|highway|stra(ss|ß)e|straat|wege?n?\b|voie|rue|calle|centre?e?r?_?line|track_?points"
)
_UNLIKE_STREETS = re.compile(r"(?i)rail|water|river|power|bound|contour|tram")


_LONGEST_VALUE = 100


@dataclass(frozen=True)
class Drawn:
    """A single point, line or area in WGS 84. `properties` has those that are filled in, as text."""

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
    frame = _with_lines(file, warnings) if of_streets else _in_degrees(file, notes=warnings)
    fields = [column for column in frame.columns if column != frame.geometry.name]
    keys = list(map(_as_text, fields))
    properties = (
        {key: text for key, text in zip(keys, map(_as_text, row), strict=True) if key and text}
        for row in frame[fields].astype(object).to_numpy().tolist()
    )
    return list(map(Drawn, _names(frame), _shapes(file, frame), properties))


def read_points(file: File, warnings: list[str]) -> geopandas.GeoDataFrame:
    frame = _in_degrees(file, kind="Point", notes=warnings, most=MAX_POINTS)
    check_limit(file.name, len(frame), MAX_POINTS, "points")
    if not (points := frame.geom_type == "Point").any():
        raise BadFile(file.name, "the layer holds no points, so it is no track.", code="empty")
    return frame[points]


def _with_lines(file: File, notes: list[str] | None) -> geopandas.GeoDataFrame:
    frame = _in_degrees(file, notes=notes)
    if not (frame.geom_type == "LineString").any():
        raise BadFile(
            file.name, "the layer holds no lines. A street layer has the streets' centre lines.", code="empty"
        )
    return frame


def read_places(file: File, warnings: list[str] | None = None) -> list[tuple[str, shapely.Geometry]]:
    """Each point, line or area with its name, or else its number."""
    frame = _in_degrees(file, in_parts=False, notes=warnings)
    names = [name or f"Place {number}" for number, name in enumerate(_names(frame), start=1)]
    return list(zip(names, _shapes(file, frame), strict=True))


def read_features(file: File, field: str, warnings: list[str] | None = None) -> list[tuple[str, shapely.Geometry]]:
    """Each single point, line or area with its value of the field as text, which is empty if it has none."""
    frame = _in_degrees(file, notes=warnings)
    shapes = _shapes(file, frame)
    fields = [str(column) for column in frame.columns if column != frame.geometry.name]
    matching = [field] if field in fields else [name for name in fields if name.casefold() == field.casefold()]
    if not matching:
        raise BadFile(file.name, f"the layer has no property “{field}”. It has: {', '.join(fields) or 'none'}.")
    return list(zip(map(_as_text, frame[matching[0]].tolist()), shapes, strict=True))


def _as_text(value: object) -> str:
    """A column with a gap holds its whole numbers as floats."""
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    text = str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
    return _storable(text)[:_LONGEST_VALUE]


def _storable(text: str) -> str:
    """JSON can hold NUL and half a surrogate pair. PostgreSQL cannot."""
    return re.sub("[\x00\ud800-\udfff]", "", text).strip()


def _in_degrees(
    file: File, in_parts: bool = True, kind: str = "LineString", notes: list[str] | None = None, most: int = MAX_LINES
) -> geopandas.GeoDataFrame:
    """Of several layers, it takes one with that `kind` of shape, and names the others in `notes`."""
    try:
        with warnings.catch_warnings(action="ignore"):
            frame = _read_frame(file, _Choice(file.name, kind, [] if notes is None else notes, most))
            if frame.crs is None:
                raise BadFile(file.name, "the layer does not say what its CRS is. For a shapefile, zip the .prj too.")
            frame = frame.to_crs(WGS84).explode() if in_parts else frame.to_crs(WGS84)
            return frame[frame.geometry.notna() & ~frame.is_empty]
    except (DataSourceError, DataLayerError, ProjError, shapely.errors.ShapelyError):
        raise BadFile(file.name, "the layer is damaged, or its CRS is unknown.", code="damaged") from None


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


@dataclass(frozen=True)
class _Choice:
    file_name: str
    kind: str
    notes: list[str]
    most: int

    def among(self, layers: dict[str, tuple[str, int]]) -> str:
        """Each layer has its kind of shape, and its size."""

        def merit(name: str) -> tuple[bool, bool, bool, int]:
            kind, size = layers[name]
            return self.kind in kind, not _UNLIKE_STREETS.search(name), bool(_LIKE_STREETS.search(name)), size

        chosen = max(layers, key=merit)
        if others := [name for name in layers if name != chosen]:
            self.notes.append(f"{self.file_name}: the layer {chosen} was read, and not {', '.join(others)[:300]}.")
        return chosen


def _read_frame(file: File, choice: _Choice) -> geopandas.GeoDataFrame:
    members = archive.unpack(file) if archive.is_zip(file) else [file]
    kinds = {member.name.removeprefix(f"{file.name}/"): member for member in members}
    layers = {name: (kind, len(member.data)) for name, member in kinds.items() if (kind := _kind_of(member, choice))}
    if not layers:
        cause = "this is no GeoJSON, GeoPackage or zipped shapefile, and no OpenStreetMap extract."
        raise BadFile(file.name, cause, code="unknown_format")
    chosen = kinds[choice.among(layers)]
    if chosen.data.startswith(GEOPACKAGE_MARK):
        return _read_with_gdal({".gpkg": chosen.data}, ".gpkg", choice)
    if not chosen.data.startswith(SHAPEFILE_MARK):
        return osm.read_osm(chosen, MAX_LINES + 1) if osm.is_osm(chosen) else _read_geojson(chosen)
    parts = {
        member.path.suffix.lower(): member.data
        for member in members
        if member.path.with_suffix("") == chosen.path.with_suffix("")
    }
    return _read_with_gdal(
        {suffix: data for suffix, data in parts.items() if suffix in SHAPEFILE_PARTS}, ".shp", choice
    )


def _kind_of(file: File, choice: _Choice) -> str:
    """Empty if it is no layer. Only a shapefile tells its kind of shape before it is read."""
    if file.data.startswith(SHAPEFILE_MARK):
        shape = {1: "Point", 3: "LineString"}.get(sum(file.data[32:33]) % 10, "other")
        return shape if file.path.suffix.lower() == ".shp" else ""
    is_layer = file.data.startswith(GEOPACKAGE_MARK) or file.head.lstrip().startswith("{") or osm.is_osm(file)
    return choice.kind if is_layer else ""


def _read_with_gdal(parts: dict[str, bytes], main_suffix: str, choice: _Choice) -> geopandas.GeoDataFrame:
    with tempfile.TemporaryDirectory() as folder:
        for suffix, data in parts.items():
            Path(folder, f"streets{suffix}").write_bytes(data)
        path = Path(folder, f"streets{main_suffix}")
        kinds = {str(name): str(kind) for name, kind in pyogrio.list_layers(path) if kind}
        if not kinds:
            raise DataLayerError
        layers = {name: (kind, pyogrio.read_info(path, name)["features"]) for name, kind in kinds.items()}
        return geopandas.read_file(path, layer=choice.among(layers), max_features=choice.most + 1)


def _read_geojson(file: File) -> geopandas.GeoDataFrame:
    if not is_unicode(file.data):
        raise BadFile(file.name, "GeoJSON must be in UTF-8, and this file is not. Save it as UTF-8.")
    try:
        document = json.loads(decode(file.data))
        named = re.search(r"EPSG\W+(?:[\d.]+\W+)?(\d{4,6})\b", json.dumps(document.get("crs")), re.IGNORECASE)
        features = [{"properties": {}, **feature} for feature in document.get("features", [document])]
        return geopandas.GeoDataFrame.from_features(features).set_crs(int(named[1]) if named else WGS84)
    except json.JSONDecodeError as error:
        raise BadFile(file.name, "the JSON is cut off or damaged.", error.lineno, "damaged") from None
    except (AttributeError, KeyError, TypeError, ValueError, IndexError, RecursionError):
        raise BadFile(file.name, "this is no GeoJSON feature collection with lines.", code="damaged") from None


def _names(frame: geopandas.GeoDataFrame) -> list[str]:
    columns = {str(column).lower(): column for column in frame.columns}
    known = [name for name in NAME_COLUMNS if name in columns] + [name for name in columns if "nam" in name]
    if not known:
        return [""] * len(frame)
    return [_storable(name)[:200] if isinstance(name, str) else "" for name in frame[columns[known[0]]]]

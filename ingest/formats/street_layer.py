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
from ingest.formats.faults import BadFile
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
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
GEOPACKAGE_MARK = b"SQLite format 3\x00"


_LONGEST_VALUE = 100


@dataclass(frozen=True)
class Drawn:
    """A single point, line or area in WGS 84. `properties` has those that are filled in, as text."""

    name: str
    shape: shapely.Geometry
    properties: dict[str, str]


def read_streets(file: File) -> list[tuple[str, shapely.LineString]]:
    """Each line with its name, which may be empty, in WGS 84."""
    frame = _with_lines(file)
    frame = frame[frame.geom_type == "LineString"]
    return list(zip(_names(frame), _shapes(file, frame), strict=True))


def read_layer(file: File, of_streets: bool = False) -> list[Drawn]:
    """Everything in the layer, which must have lines if it is `of_streets`."""
    frame = _with_lines(file) if of_streets else _in_degrees(file)
    fields = [column for column in frame.columns if column != frame.geometry.name]
    keys = list(map(_as_text, fields))
    properties = (
        {key: text for key, text in zip(keys, map(_as_text, row), strict=True) if key and text}
        for row in frame[fields].astype(object).to_numpy().tolist()
    )
    return list(map(Drawn, _names(frame), _shapes(file, frame), properties))


def _with_lines(file: File) -> geopandas.GeoDataFrame:
    frame = _in_degrees(file)
    if not (frame.geom_type == "LineString").any():
        raise BadFile(
            file.name, "the layer holds no lines. A street layer has the streets' centre lines.", code="empty"
        )
    return frame


def read_places(file: File) -> list[tuple[str, shapely.Geometry]]:
    """Each point, line or area with its name, or else its number."""
    frame = _in_degrees(file, in_parts=False)
    names = [name or f"Place {number}" for number, name in enumerate(_names(frame), start=1)]
    return list(zip(names, _shapes(file, frame), strict=True))


def read_features(file: File, field: str) -> list[tuple[str, shapely.Geometry]]:
    """Each single point, line or area with its value of the field as text, which is empty if it has none."""
    frame = _in_degrees(file)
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


def _in_degrees(file: File, in_parts: bool = True) -> geopandas.GeoDataFrame:
    try:
        with warnings.catch_warnings(action="ignore"):
            frame = _read_frame(file)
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


def _read_frame(file: File) -> geopandas.GeoDataFrame:
    if file.head.lstrip().startswith("{"):
        return _read_geojson(file)
    if osm.is_osm(file):
        return osm.read_osm(file, MAX_LINES + 1)
    if file.data.startswith(GEOPACKAGE_MARK):
        return _read_with_gdal({".gpkg": file.data}, ".gpkg")
    members = archive.unpack(file) if archive.is_zip(file) else []
    shapefiles = [
        member for member in members if member.data.startswith(SHAPEFILE_MARK) and member.path.suffix.lower() == ".shp"
    ]
    if not shapefiles:
        raise BadFile(
            file.name,
            "this is no GeoJSON, GeoPackage or zipped shapefile, and no OpenStreetMap extract.",
            code="unknown_format",
        )
    chosen = max(shapefiles, key=lambda member: (member.data[32:33] in (b"\x03", b"\x0d", b"\x17"), len(member.data)))
    parts = {
        member.path.suffix.lower(): member.data
        for member in members
        if member.path.with_suffix("") == chosen.path.with_suffix("")
    }
    return _read_with_gdal({suffix: data for suffix, data in parts.items() if suffix in SHAPEFILE_PARTS}, ".shp")


def _read_with_gdal(parts: dict[str, bytes], main_suffix: str) -> geopandas.GeoDataFrame:
    with tempfile.TemporaryDirectory() as folder:
        for suffix, data in parts.items():
            Path(folder, f"streets{suffix}").write_bytes(data)
        path = Path(folder, f"streets{main_suffix}")
        layers = [(name, kind) for name, kind in pyogrio.list_layers(path) if kind]
        if not layers:
            raise DataLayerError
        layer = max(layers, key=lambda layer: "LineString" in layer[1])[0]
        return geopandas.read_file(path, layer=layer, max_features=MAX_LINES + 1)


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

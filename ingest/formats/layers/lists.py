"""Places from programs that are no GIS: a table with a position in each row, or KML from Google My Maps."""

import contextlib
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

import geopandas
import pandas as pd
import shapely

from analysis.geodesy import WGS84
from analysis.messages import say
from ingest.formats.core.contents import File
from ingest.formats.core.faults import BadFile
from ingest.formats.core.xml_files import elements
from ingest.formats.tables.cells import sound_part
from ingest.formats.tables.degrees import read_degrees
from ingest.formats.tables.layouts import TRACK_TITLES
from ingest.formats.tables.table import find_header, read_table

_TITLES = {
    "lat": (*TRACK_TITLES["lat"], "y"),
    "lon": (*TRACK_TITLES["lon"], "x"),
    "north_south": TRACK_TITLES["north_south"],
    "east_west": TRACK_TITLES["east_west"],
    "shape": ("wkt", "(?:the)?geom(?:etry)?"),
    "pair": ("coordinates?", "coords", "latl(?:on|ng|ong)", "geopoint", "position", "location", "koordinaten"),
}


def position_columns(file: File) -> list[str]:
    """The roles of the columns that place a table's rows. Empty if the file is no such table."""
    header = find_header(file.head, _TITLES, 1)
    found = header.positions.keys() if header else set()
    return next((roles for roles in (["shape"], ["lat", "lon"], ["pair"]) if found >= set(roles)), [])


def read_place_table(file: File, notes: list[str]) -> geopandas.GeoDataFrame:
    roles = position_columns(file)
    titles = {role: each for role, each in _TITLES.items() if role in (*roles, "north_south", "east_west")}
    table = read_table(file, titles, roles, others=True, tolerant=True)
    notes += table.warnings
    if "shape" in table:
        shapes = shapely.from_wkt(table["shape"].texts().str.replace(r"^SRID=4326;", "", regex=True), "ignore")
    else:
        columns = [table[role] for role in roles]
        if "pair" in table:
            halves = table["pair"].texts().str.extract(r"^\(?(-?\d+\.\d+)[,; ]+(-?\d+\.\d+)\)?$")
            columns = [table["pair"].with_cells(halves[half]) for half in (0, 1)]
        # Either may reach 180, so that swapped columns are named as such later.
        lat, lon = (
            sound_part(column, partial(read_degrees, limit=180, hemisphere=table.columns.get(side)), notes)
            for column, side in zip(columns, ("north_south", "east_west"), strict=True)
        )
        shapes = shapely.points(lon, lat)
    others = {column.title: column.texts().tolist() for role, column in table.columns.items() if role not in titles}
    return geopandas.GeoDataFrame(others, geometry=list(shapes), crs=WGS84)


def read_placemarks(file: File) -> geopandas.GeoDataFrame:
    rows: list[dict[str, Any]] = []
    for mark in elements(file, ["Placemark"]):
        data = [*mark.iter("Data"), *mark.iter("SimpleData")]
        row: dict[str, Any] = {each.get("name", ""): each.findtext("value") or each.text for each in data}
        rows.append(row | {"name": mark.findtext("name") or row.get("name"), "geometry": _shape(mark)})
    if not rows and "<NetworkLink" in file.head:
        cause = say("this KML only links to a map on the web. Export it again, without keeping the data up to date.")
        raise BadFile(file.name, cause, code="empty")
    return geopandas.GeoDataFrame(pd.DataFrame(rows or {"geometry": []}), geometry="geometry", crs=WGS84)


def _shape(mark: Element) -> shapely.Geometry | None:
    with contextlib.suppress(LookupError, ValueError, shapely.errors.ShapelyError):
        parts = [shapely.Point(_corners(each)[0]) for each in mark.iter("Point")]
        parts += [shapely.LineString(_corners(each)) for each in mark.iter("LineString")]
        for area in mark.iter("Polygon"):
            outer, *holes = map(_corners, area.iter("LinearRing"))
            parts.append(shapely.Polygon(outer, holes))
        return parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)
    return None


def _corners(element: Element) -> list[tuple[float, ...]]:
    corners = element.findtext("coordinates", "").replace(", ", ",").split()
    return [(float(corner.split(",")[0]), float(corner.split(",")[1])) for corner in corners]

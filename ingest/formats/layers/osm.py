"""Read an OpenStreetMap extract (XML or PBF): walkable streets, crossings, traffic lights, bus stops and parks."""

import json
import re
import tempfile
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
import pyogrio

from analysis.geodesy import WGS84
from ingest.formats.core.contents import File
from ingest.formats.core.faults import BadFile
from ingest.formats.core.xml_files import root_name

FEATURE = "feature"
"""The property that says what a point or an area is."""
POINTS = {"crossing": "Crossings", "traffic_signals": "Traffic lights", "bus_stop": "Bus stops"}
PARKS = "Parks"
_NOT_WALKED = ("motorway", "motorway_link", "proposed", "construction", "abandoned", "razed", "raceway", "busway")
# These are mapped as ways beside their street. Walkers matched to them would lose the street's name and speed limit.
_PARTS_OF_A_STREET = ("sidewalk", "crossing", "traffic_island")
_STREET_TAGS = ("name", "highway", "surface", "maxspeed", "lanes")
_NO = ("no", "none")
# Overpass reports its failures with status 200 and no code: in a web page, or in a remark at the end of the XML.
_OUT_OF_SERVICE = re.compile(r"(?i)too busy|overcrowded|server is down|dispatcher|open64|rate_limited")


def is_osm(file: File) -> bool:
    return _is_pbf(file) or root_name(file) == "osm"


def is_out_of_service(file: File) -> bool:
    """Whether this is an Overpass server's reply that it is busy or down, as opposed to an error in the query."""
    if _is_pbf(file):
        return False
    reports = re.findall(r"<remark>([^<]*)", file.text) if is_osm(file) else [file.head]
    return any(map(_OUT_OF_SERVICE.search, reports))


def _is_pbf(file: File) -> bool:
    return file.data[4:15] == b"\n\tOSMHeader"


def read_osm(file: File, most: int) -> geopandas.GeoDataFrame:
    """Read the extract, up to `most` each of lines, points and areas."""
    if not _is_pbf(file):
        _check_xml(file)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "extract.osm.pbf" if _is_pbf(file) else "extract.osm")
        path.write_bytes(file.data if _is_pbf(file) else re.sub(r"^\s*<\?xml.*?\?>", "", file.text).lstrip().encode())
        lines = _tagged(path, "lines", f"highway IS NOT NULL AND highway NOT IN {_NOT_WALKED}", most)
        points = _tagged(path, "points", f"highway IN {tuple(POINTS)}", most)
        parks = _tagged(path, "multipolygons", "leisure = 'park'", most)
    rows = [_street(tags) for tags in lines if tags.get("footway") not in _PARTS_OF_A_STREET]
    for found in (points, parks):
        rows += [
            {
                "name": tags.get("name"),
                FEATURE: POINTS.get(tags.get("highway", ""), PARKS),
                "geometry": tags["geometry"],
            }
            for tags in found
        ]
    return geopandas.GeoDataFrame(pd.DataFrame(rows or {"geometry": []}), geometry="geometry", crs=WGS84)


def _check_xml(file: File) -> None:
    """Refuse incomplete or unsafe XML. GDAL would silently read what it can of a truncated file."""
    text = file.text
    if "<!ENTITY" in text:
        raise BadFile(file.name, "the file declares XML entities, which no extract needs.")
    if is_out_of_service(file):
        raise BadFile(file.name, "the server was too busy or down when this extract was made. Try again later.")
    if remark := re.search(r"<remark>\s*(runtime error[^<]{0,200})", text):
        raise BadFile(file.name, f"the server did not finish this extract ({remark[1].strip()}). Try a smaller area.")
    if not re.search(r"(</osm>|<osm[^>]*/>)\s*$", text[-1000:]):
        raise BadFile(file.name, "the XML is cut off. Export the file again.", code="damaged")


def _tagged(path: Path, layer: str, where: str, most: int) -> list[dict[str, Any]]:
    # GDAL's own index needs rising ids, which editors and Overpass servers do not promise.
    options = {"TAGS_FORMAT": "JSON", "USE_CUSTOM_INDEXING": "NO"}
    rows = pyogrio.read_dataframe(path, layer=layer, where=where, max_features=most, **options).to_dict("records")
    return [_other_tags(row.pop("other_tags")) | row for row in rows]


def _other_tags(cell: object) -> dict[str, Any]:
    """The `other_tags` cell as a dict. Pyogrio parses its JSON only from version 0.12 on."""
    return dict(json.loads(cell)) if isinstance(cell, str) else cell if isinstance(cell, dict) else {}


def _street(tags: dict[str, Any]) -> dict[str, Any]:
    lit = tags.get("lit")
    row = {key: tags.get(key) for key in (*_STREET_TAGS, "geometry")}
    return row | {"sidewalk": _sidewalk(tags), "lit": lit and ("no" if lit in (*_NO, "disused") else "yes")}


def _sidewalk(tags: dict[str, Any]) -> str | None:
    """Reduce the many sidewalk tags to `yes`, `no` or `one side`, as each distinct value becomes a question."""
    both = tags.get("sidewalk") or tags.get("sidewalk:both")
    if both in ("left", "right"):
        return "one side"
    sides = [side for side in (both, tags.get("sidewalk:left"), tags.get("sidewalk:right")) if side]
    if not sides:
        return None
    lacking = [side in _NO for side in sides]
    return "no" if all(lacking) else "one side" if any(lacking) else "yes"

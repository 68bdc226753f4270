"""Export hotspots and their visits' findings as GeoJSON, CSV, GeoPackage, KML or GPX, in WGS 84."""

import json
import re
import tempfile
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import geopandas
import pandas as pd
import pyogrio
import shapely

from analysis.geodesy import WGS84
from analysis.messages import say
from analysis.spatial.results.findings import CONFIRMED
from hotspots.geojson import OSM_COPYRIGHT_URL, collection, credited, properties
from hotspots.runs.models import Run
from hotspots.streets.layer import credit_in
from hotspots.visits.hotspot_visits import stories_of
from hotspots.visits.stories import Story, place_columns
from ingest.formats.core.csv_output import csv_table
from ingest.shapes import to_shapely
from ingest.studies.habits import for_programs

# Every column with its type, so that a run without hotspots still gives a proper table.
COLUMNS = (
    {"rank": int, "status": str, "p_value": float, "lon": float, "lat": float}
    | dict.fromkeys(["windows", "stress_windows", "participants", "stressed_participants", "observed"], int)
    | {
        "expected": float,
        "ratio": float,
        "waiting": int,
        "walking": int,
        "riding": int,
        "z_score": float,
        "gi_class": float,
    }
    | dict.fromkeys(["hours", "street", "doubt", "visit_status", "cause", "notes"], str)
    | {"radius_m": float, "more_trips": float, "said": str, "said_marks": float}
    | dict.fromkeys(["extra_per_100", "extra_low", "extra_high", "passes", "place"], float)
    | {"name": str, "limits": str, "credit": str}
)
SEGMENT_COLUMNS = ("rank", "street", "observed", "expected", "least_ratio", "participants", "windows", "passes")
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@for_programs()
def row_of(story: Story, run: Run | None = None, credit: str = "") -> dict[str, Any]:
    visit = story.visit
    found = {"visit_status": visit.status, "cause": visit.cause, "notes": visit.notes} if visit else {}
    row = properties(story.hotspot) | found | place_columns(story) | {"limits": "; ".join(run.limits) if run else ""}
    row["credit"] = credit
    return {name: row.get(name, "" if kind is str else None) for name, kind in COLUMNS.items()}


def geojson(run: Run) -> bytes:
    stories, study = stories_of(run), run.study
    about = {
        "study": study.name,
        "simulated": study.simulated,
        "summary": run.summary,
        "notes": run.notes,
        "settings": run.settings,
    }
    features = collection(((story.hotspot.outline, row_of(story, run)) for story in stories), run=about)
    return json.dumps(credited(features, credit_in(study))).encode()


def table(run: Run) -> bytes:
    credit = credit_in(run.study)
    return csv_table(COLUMNS, (row_of(story, run, credit).values() for story in stories_of(run)), always_bom=False)


def geopackage(run: Run) -> bytes:
    stories, segments, credit = stories_of(run), list(run.shown_segments()), credit_in(run.study)
    rows = pd.DataFrame((row_of(story, run, credit) for story in stories), columns=list(COLUMNS)).astype(COLUMNS)
    layers = [("hotspots", "Polygon", rows, [story.hotspot.outline for story in stories])]
    if segments:
        rows = pd.DataFrame({name: [getattr(segment, name) for segment in segments] for name in SEGMENT_COLUMNS})
        layers.append(
            (
                "segments",
                "LineString",
                rows.astype({"passes": float}).assign(credit=credit),
                [to_shapely(segment.line) for segment in segments],
            )
        )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.gpkg")
        for name, kind, rows, shapes in layers:
            frame = geopandas.GeoDataFrame(rows, geometry=shapes, crs=WGS84)
            # Version 1.2 is the last that older GDALs open without a warning.
            options = {"dataset_options": {"VERSION": "1.2"}, "layer_options": {"DESCRIPTION": credit}}
            pyogrio.write_dataframe(frame, path, name, geometry_type=kind, **options)
        return path.read_bytes()


def kml(run: Run) -> bytes:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _add(root, "Document")
    _add(document, "name", "hotspots")
    if credit := credit_in(run.study):
        _add(document, "description", credit)
    for status, colour in ((CONFIRMED, "3a1f9c"), ("candidate", "6f6255")):
        style = SubElement(document, "Style", id=status)
        _add(style, "LineStyle/color", f"ff{colour}")
        _add(style, "PolyStyle/color", f"55{colour}")
    for story in stories_of(run):
        mark = _add(document, "Placemark")
        _add(mark, "name", _without_markup(_name(story)))
        _add(mark, "description", _description(run, story))
        _add(mark, "styleUrl", f"#{story.hotspot.status}")
        extended = _add(mark, "ExtendedData")
        for name, value in row_of(story, run, credit).items():
            _add(SubElement(extended, "Data", name=name), "value", _without_markup("" if value is None else str(value)))
        ring = " ".join(f"{lon},{lat}" for lon, lat in shapely.get_coordinates(story.hotspot.outline.exterior).tolist())
        _add(mark, "Polygon/outerBoundaryIs/LinearRing/coordinates", ring)
    return bytes(tostring(root, "utf-8", xml_declaration=True))


def gpx(run: Run) -> bytes:
    root = Element("gpx", version="1.1", creator="Stressmap", xmlns="http://www.topografix.com/GPX/1/1")
    if credit := credit_in(run.study):
        about = _add(root, "metadata")
        _add(about, "desc", credit)
        _add(SubElement(about, "copyright", author="OpenStreetMap contributors"), "license", OSM_COPYRIGHT_URL)
    for story in stories_of(run):
        point = SubElement(root, "wpt", lat=f"{story.hotspot.lat:.7f}", lon=f"{story.hotspot.lon:.7f}")
        _add(point, "name", _name(story))
        _add(point, "desc", _description(run, story))
        if credit:
            _add(point, "src", credit)
        _add(point, "type", story.hotspot.status)
    return bytes(tostring(root, "utf-8", xml_declaration=True))


def _name(story: Story) -> str:
    return f"{story.label}. {story.title}"


def _description(run: Run, story: Story) -> str:
    parts = [
        say("Simulated data.") if run.study.simulated else "",
        story.what,
        story.how_sure,
        story.said,
        run.filter_note,
    ]
    return " ".join(map(str, filter(None, parts)))


def _without_markup(text: str) -> str:
    """Replace angle brackets, because KML viewers render a placemark's text as HTML after unescaping the XML."""
    return text.replace("<", "‹").replace(">", "›")


def _add(parent: Element, path: str, text: str = "") -> Element:
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = NOT_IN_XML.sub("", text)
    return parent

"""GPX 1.0 and 1.1. The format defines its times as UTC."""

import re

from ingest.formats.core.contents import Contents, File, ReadOptions
from ingest.formats.core.xml_files import elements, root_name
from ingest.formats.tracks.fixes import METRES_PER_HDOP, Point, track_from_text

POINT_KINDS = ("trkpt", "rtept", "wpt")


def recognises(file: File) -> bool:
    return root_name(file) == "gpx"


def read(file: File, options: ReadOptions) -> Contents:
    points: dict[str, list[Point]] = {kind: [] for kind in POINT_KINDS}
    warnings: list[str] = []
    for point in elements(file, POINT_KINDS, warnings):
        points[point.tag].append((point.findtext("time"), point.get("lat"), point.get("lon"), point.findtext("hdop")))
    # Some loggers write their fixes as a route or as waypoints; beside a track those are only marks.
    fixes = points["trkpt"] or points["rtept"] or points["wpt"]
    is_in_metres = re.search(r"creator=.OsmAnd", file.head)  # OsmAnd writes its accuracy in metres as the HDOP.
    return track_from_text("gpx", file.name, fixes, ReadOptions(), 1 if is_in_metres else METRES_PER_HDOP, warnings)

"""GPX 1.0 and 1.1. The format defines its times as UTC."""

from ingest.formats.base import Contents, File, ReadOptions
from ingest.formats.fixes import Point, track_from_text
from ingest.formats.markup import elements, root_name

POINT_KINDS = ("trkpt", "rtept", "wpt")


def recognises(file: File) -> bool:
    return root_name(file) == "gpx"


def read(file: File, options: ReadOptions) -> Contents:
    points: dict[str, list[Point]] = {kind: [] for kind in POINT_KINDS}
    for point in elements(file, POINT_KINDS):
        points[point.tag].append((point.findtext("time"), point.get("lat"), point.get("lon"), point.findtext("hdop")))
    # Some loggers write their fixes as a route or as waypoints; beside a track those are only marks.
    return track_from_text("gpx", file.name, points["trkpt"] or points["rtept"] or points["wpt"], ReadOptions())

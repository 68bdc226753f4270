"""GPX 1.0 and 1.1. The format defines its times as UTC."""

import re
from xml.etree.ElementTree import Element

from ingest.formats.core.contents import Contents, File, ReadOptions
from ingest.formats.core.xml_files import elements, root_name
from ingest.formats.tracks.fixes import METRES_PER_HDOP, track_from_text
from ingest.formats.tracks.points import Point, properties_in, roles_among

POINT_KINDS = ("trkpt", "rtept", "wpt")


def recognises(file: File) -> bool:
    return root_name(file) == "gpx"


def read(file: File, options: ReadOptions) -> Contents:
    points: dict[str, list[Point]] = {kind: [] for kind in POINT_KINDS}
    warnings: list[str] = []
    # Any two segments may be of two devices. They are named by their number and their track's name.
    segments, name, label = 0, "", "1"
    for found in elements(file, POINT_KINDS, warnings, between=("name", "trkseg", "rte", "trk")):
        if found.tag in POINT_KINDS:
            points[found.tag].append(_point(found, label))
            continue
        segments += found.tag in ("trkseg", "rte")
        name = {"name": (found.text or "").strip()[:40], "trkseg": name}.get(found.tag, "")
        label = f"{name} ({segments + 1})" if name else str(segments + 1)
    # Some loggers write their fixes as a route or as waypoints; beside a track those are only marks.
    fixes = points["trkpt"] or points["rtept"] or points["wpt"]
    is_in_metres = re.search(r"creator=.OsmAnd", file.head)  # OsmAnd writes its accuracy in metres as the HDOP.
    return track_from_text("gpx", file.name, fixes, ReadOptions(), 1 if is_in_metres else METRES_PER_HDOP, warnings)


def _point(found: Element, segment: str) -> Point:
    time, lat, lon = found.findtext("time"), found.get("lat"), found.get("lon")
    point = Point(time, lat, lon, found.findtext("hdop"), None, found.findtext("fix"), segment)
    if (extensions := found.find("extensions")) is None:
        return point
    roles = roles_among(properties_in(extensions.iter()) | {"time": time})
    return point._replace(
        accuracy=roles.get("accuracy"), hdop=point.hdop or roles.get("hdop"), device=roles.get("device", segment)
    )

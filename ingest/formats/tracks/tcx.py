"""Garmin's Training Center XML, which Strava exports too. Its times are UTC."""

from ingest.formats.core.contents import Contents, File, ReadOptions
from ingest.formats.core.xml_files import elements, root_name
from ingest.formats.tracks.fixes import track_from_text
from ingest.formats.tracks.points import Point


def recognises(file: File) -> bool:
    return root_name(file) == "trainingcenterdatabase"


def read(file: File, options: ReadOptions) -> Contents:
    warnings: list[str] = []
    points, activity = [], 1
    for found in elements(file, ["Trackpoint"], warnings, between=["Activity"]):
        if found.tag == "Activity":
            activity += 1
        else:
            lat, lon = (found.findtext(f"Position/{axis}Degrees") for axis in ("Latitude", "Longitude"))
            points.append(Point(found.findtext("Time"), lat, lon, device=str(activity)))
    return track_from_text("tcx", file.name, points, ReadOptions(), warnings=warnings)

"""Garmin's Training Center XML, which Strava exports too. Its times are UTC."""

from ingest.formats.core.contents import Contents, File, ReadOptions
from ingest.formats.core.xml_files import elements, root_name
from ingest.formats.tracks.fixes import Point, track_from_text


def recognises(file: File) -> bool:
    return root_name(file) == "trainingcenterdatabase"


def read(file: File, options: ReadOptions) -> Contents:
    warnings: list[str] = []
    points: list[Point] = [
        (
            point.findtext("Time"),
            point.findtext("Position/LatitudeDegrees"),
            point.findtext("Position/LongitudeDegrees"),
            None,
        )
        for point in elements(file, ["Trackpoint"], warnings)
    ]
    return track_from_text("tcx", file.name, points, ReadOptions(), warnings=warnings)

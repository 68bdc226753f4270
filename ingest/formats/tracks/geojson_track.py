"""GeoJSON with times: points that each have one, or lines with a list of them."""

from collections.abc import Iterator
from typing import Any

from ingest.formats.core.contents import Contents, File, ReadOptions
from ingest.formats.core.faults import BadFile
from ingest.formats.core.json_files import load_json
from ingest.formats.tracks.fixes import Point, track_from_text

TIME_NAMES = ("coordtimes", "times", "timestamps", "time", "timestamp", "datetime", "date_time", "when")


def recognises(file: File) -> bool:
    return file.head.lstrip().startswith("{") and any(
        word in file.head for word in ('"Feature', '"coordinates"', '"features"')
    )


def read(file: File, options: ReadOptions) -> Contents:
    warnings: list[str] = []
    try:
        document = load_json(file, warnings)
        features = [feature for feature in document.get("features", [document]) if feature.get("geometry", feature)]
        lines, points = ([point for feature in features for point in reader(feature)] for reader in (_line, _single))
    except (AttributeError, IndexError, KeyError, RecursionError, TypeError, ValueError):
        cause = "this is no GeoJSON track: it needs points with a time, or lines with a time for each corner."
        raise BadFile(file.name, cause, code="damaged") from None
    return track_from_text(
        "geojson", file.name, lines if any(point[0] for point in lines) else points or lines, options, warnings=warnings
    )


def _single(feature: dict[str, Any]) -> Iterator[Point]:
    geometry = feature.get("geometry", feature)
    if geometry["type"] == "Point":
        yield _point(_times(feature), geometry["coordinates"])


def _line(feature: dict[str, Any]) -> Iterator[Point]:
    geometry, times = feature.get("geometry", feature), _times(feature)
    if geometry["type"] not in ("LineString", "MultiPoint", "MultiLineString"):
        return
    corners = geometry["coordinates"]
    if geometry["type"] == "MultiLineString":
        corners = [corner for part in corners for corner in part]
    if not isinstance(times, list):  # Some write the time as a fourth coordinate.
        times = [corner[3] if len(corner) > 3 else None for corner in corners]
    elif times and isinstance(times[0], list):
        times = [time for part in times for time in part]
    yield from (_point(time, corner) for time, corner in zip(times, corners, strict=True))


def _times(feature: dict[str, Any]) -> Any:
    properties = feature.get("properties") or {}
    named = {name.lower(): value for name, value in (properties | properties.get("coordinateProperties", {})).items()}
    return next((named[name] for name in TIME_NAMES if named.get(name) is not None), None)


def _point(time: Any, corner: list[Any]) -> Point:
    return None if time is None else str(time), str(corner[1]), str(corner[0]), None

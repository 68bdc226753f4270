"""Location histories of phones: OwnTracks, and Google's Timeline from Android, iOS and Takeout."""

import json
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from ingest.formats.core.contents import Contents, File, ReadOptions
from ingest.formats.core.faults import MAX_POINTS, BadFile, check_limit
from ingest.formats.core.file_warnings import FileWarning
from ingest.formats.core.json_files import load_json
from ingest.formats.tracks.fixes import Point, track_from_text

_OWNTRACKS = re.compile(r'"tst"\s*:')
_GOOGLE = re.compile(
    r'"(?:latitudeE7|latE7|semanticSegments|rawSignals|timelinePath|timelineObjects|timelineEdits)"|"geo:'
)
_TIMES = ("tst", "timestamp", "timestampMs", "time")
_ERRORS = ("acc", "accuracy", "accuracyMeters")


def recognises(file: File) -> bool:
    is_json = re.match(r"\s*[{\[]|\S+\t.*\t{", file.head) and '"Feature' not in file.head
    return bool(is_json and (_OWNTRACKS.search(file.head) or _GOOGLE.search(file.head)))


def read(file: File, options: ReadOptions) -> Contents:
    warnings: list[str] = []
    try:
        is_lines = re.match(r"\S+\t|{.*}\s*\n\s*{", file.head)
        found = list(_fixes(_lines(file, warnings) if is_lines else load_json(file, warnings)))
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise BadFile(file.name, "this location history is damaged.", code="damaged") from None
    users = sorted({user for user, _ in found} - {""})
    if len(users) > 1:
        raise BadFile(file.name, f"it holds several users' phones ({', '.join(users[:5])}). Export each on its own.")
    name = "owntracks" if _OWNTRACKS.search(file.head) else "google-timeline"
    return track_from_text(name, file.name, [point for _, point in found], options, 1, warnings)


def _lines(file: File, warnings: list[str]) -> list[Any]:
    lines, documents = [line for line in file.text.split("\n") if line.strip()], []
    check_limit(file.name, len(lines), MAX_POINTS, "points")
    for line in lines:
        try:
            documents.append(json.loads(line[line.index("{") :]))
        except ValueError:
            continue
    if 2 * len(documents) < len(lines):
        raise ValueError
    if damaged := len(lines) - len(documents):
        warnings.append(FileWarning.BAD_LINES(file=file.name, count=damaged))
    return documents


def _fixes(node: Any, began: Any = None) -> Iterator[tuple[str, Point]]:
    """Yield (user, point) for each object with a position and a time, at any depth. Visits and regions are skipped."""
    if isinstance(node, list):
        for inner in node:
            yield from _fixes(inner, began)
    elif isinstance(node, dict):
        time = next((node[key] for key in _TIMES if key in node), None)
        if began and (minutes := node.get("durationMinutesOffsetFromStartTime")) is not None:
            time = (datetime.fromisoformat(began) + timedelta(minutes=float(minutes))).isoformat()
        if time is not None and (place := _place(node)):
            error = next((str(node[key]) for key in _ERRORS if key in node), None)
            if node.get("_type", "location") == "location":
                yield "".join(str(node.get("topic", "")).split("/")[1:2]), (str(time), *place, error)
        else:
            yield from _fixes(list(node.values()), node.get("startTime", began))


def _place(node: dict[str, Any]) -> tuple[str, str] | None:
    point = node["point"] if isinstance(node.get("point"), dict) else node
    for lat, lon, scale in (("lat", "lon", 1), ("latitudeE7", "longitudeE7", 1e7), ("latE7", "lngE7", 1e7)):
        if lat in point and lon in point:
            # Google has written some negative numbers as unsigned ones.
            values = [float(point[key]) - 2**32 * (float(point[key]) > 18e8) for key in (lat, lon)]
            return str(values[0] / scale), str(values[1] / scale)
    text = next((node[key] for key in ("LatLng", "latLng", "point") if isinstance(node.get(key), str)), "")
    numbers = re.findall(r"-?\d+(?:\.\d+)?", text)
    return (numbers[0], numbers[1]) if len(numbers) == 2 else None

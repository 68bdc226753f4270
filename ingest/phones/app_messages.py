"""Read the fixes in a message of OwnTracks, GPSLogger or Overland. Nothing here raises: what is no fix is left out."""

import contextlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

# GPSLogger's template is free text, and these are the names that its own and the usual ones have.
_NAMES = {
    "time": ("tst", "timestamp", "time"),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "longitude", "lng"),
    "error": ("acc", "accuracy", "horizontal_accuracy"),
}
_MILLISECONDS_FROM = 1e11
_UNREADABLE = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


class Fix(NamedTuple):
    """`error_m` is 0 if the phone gave none."""

    second: int
    error_m: float
    lat: float
    lon: float


@dataclass(frozen=True)
class AppMessage:
    """`has_position` is also true for one that only repeats an old position."""

    fixes: list[Fix]
    has_position: bool
    is_overland: bool


def read_message(body: bytes, parameters: Mapping[str, Any]) -> AppMessage:
    """`parameters` are those of the URL, where GPSLogger may put its fix."""
    try:
        document = json.loads(body)
    except _UNREADABLE:
        document = dict(parse_qsl(body[:4096].decode(errors="replace").strip()))
    if isinstance(document, dict) and "locations" in document:
        features = document["locations"] if isinstance(document["locations"], list) else []
        fixes = [fix for feature in features if (fix := _fix_in_feature(feature))]
        return AppMessage(fixes, bool(fixes), is_overland=True)
    entries = [each for each in (document if isinstance(document, list) else [document]) if isinstance(each, dict)]
    found = [
        (fix, entry.get("t"))
        for entry in (*entries, parameters)
        if entry.get("_type", "location") == "location" and (fix := _fix_in(entry))
    ]
    # OwnTracks' ping repeats an old position under a new time.
    return AppMessage([fix for fix, trigger in found if trigger != "p"], bool(found), is_overland=False)


def _fix_in_feature(feature: Any) -> Fix | None:
    with contextlib.suppress(*_UNREADABLE):
        properties, geometry = feature["properties"], feature["geometry"]
        # Overland's notes on visits, trips and its own doings carry an old or averaged position.
        if geometry["type"] == "Point" and "action" not in properties and properties.get("type") != "trip":
            return _fix_in(properties | dict(zip(("lon", "lat"), geometry["coordinates"], strict=False)))
    return None


def _fix_in(entry: Mapping[str, Any]) -> Fix | None:
    time, lat, lon, error = (
        next((entry[name] for name in names if entry.get(name) not in (None, "")), None) for names in _NAMES.values()
    )
    with contextlib.suppress(*_UNREADABLE):
        error_m = float(error or 0)
        fix = Fix(_second(time), round(error_m, 1), round(float(str(lat)), 7), round(float(str(lon)), 7))
        # iOS marks a position as invalid by a negative accuracy.
        if abs(fix.lat) <= 90 and abs(fix.lon) <= 180 and (fix.lat or fix.lon) and 0 <= error_m < math.inf:
            return fix
    return None


def _second(time: Any) -> int:
    try:
        number = float(time)
    except ValueError:
        moment = datetime.fromisoformat(time)
        number = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return math.floor(number / 1000 if number > _MILLISECONDS_FROM else number)

"""Hotspots as GeoJSON, for the command and the web app alike. No Django."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from analysis.questions.named_places import CheckedPlace
from analysis.spatial.findings import CONFIRMED, Hotspot
from analysis.spatial.getis_ord import confidence_class

_COUNTS = ("windows", "stress_windows", "participants", "stressed_participants", "observed", "expected")


def properties(hotspot: Hotspot) -> dict[str, Any]:
    """Flat, so that GIS programs show each as a column."""
    figures = asdict(hotspot.figures)
    doing, hours = figures.pop("doing"), figures.pop("hours")
    optional: dict[str, Any] = {"street": hotspot.street, "doubt": hotspot.doubt, "z_score": hotspot.z_score}
    optional["radius_m"] = hotspot.radius_m
    optional["more_trips"] = hotspot.more_trips
    if hotspot.said:
        optional |= {"said": hotspot.said.status, "said_marks": hotspot.said.marks}
    if hotspot.z_score is not None:
        optional["gi_class"] = int(confidence_class(np.array(hotspot.z_score)))
    return {
        "rank": hotspot.rank,
        "status": hotspot.status,
        "p_value": hotspot.p_value,
        "lon": hotspot.lon,
        "lat": hotspot.lat,
        **figures,
        "ratio": round(hotspot.figures.ratio, 2),
        **doing,
        "hours": " ".join(f"{hour:02}h:{count}" for hour, count in enumerate(hours) if count),
        **{name: value for name, value in optional.items() if value not in ("", None)},
    }


def feature_collection(hotspots: Iterable[Hotspot], about: dict[str, Any]) -> dict[str, Any]:
    features = [
        {"type": "Feature", "geometry": hotspot.outline.__geo_interface__, "properties": properties(hotspot)}
        for hotspot in hotspots
    ]
    return {"type": "FeatureCollection", "run": about, "features": features}


def checked_collection(places: Iterable[CheckedPlace], about: dict[str, Any]) -> dict[str, Any]:
    """Ranked by their p-values, the confirmed first."""
    ranked = sorted(places, key=lambda place: (place.answer.status != CONFIRMED, place.answer.p_value or 2))
    features = []
    for rank, place in enumerate(ranked, start=1):
        middle = place.outline.representative_point()
        counts = {name: getattr(place.figures, name, 0) for name in _COUNTS}
        row = {"rank": rank, "name": place.name, **asdict(place.answer), "lon": middle.x, "lat": middle.y, **counts}
        features.append({"type": "Feature", "geometry": place.outline.__geo_interface__, "properties": row})
    return {"type": "FeatureCollection", "run": about, "features": features}

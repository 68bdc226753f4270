"""Build GeoJSON for both the command line and the web app. It must not depend on Django."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import shapely

from analysis.questions.named_places import CheckedPlace
from analysis.spatial.methods.getis_ord import confidence_class
from analysis.spatial.results.extra import Extra
from analysis.spatial.results.findings import CONFIRMED, Hotspot

OSM_COPYRIGHT_URL = "https://www.openstreetmap.org/copyright"
OSM_CREDIT = f"© OpenStreetMap contributors, Open Database License (ODbL), {OSM_COPYRIGHT_URL}"
_COUNTS = ("windows", "stress_windows", "participants", "stressed_participants", "observed", "expected")


def collection(features: Iterable[tuple[shapely.Geometry | None, dict[str, Any]]], **members: Any) -> dict[str, Any]:
    """Build a FeatureCollection from (shape, properties) pairs. `members` are added at the top level."""
    listed = [
        {"type": "Feature", "geometry": None if shape is None else shape.__geo_interface__, "properties": row}
        for shape, row in features
    ]
    return {"type": "FeatureCollection", **members, "features": listed}


def credit_of(properties: Iterable[Mapping[str, str]]) -> str:
    """What OpenStreetMap's licence asks of an output that uses a layer with its `highway` tag. Empty for any other."""
    return OSM_CREDIT if any("highway" in each for each in properties) else ""


def credited(features: dict[str, Any], credit: str) -> dict[str, Any]:
    """The collection with the credit at its top, and in each feature, as a GIS keeps nothing else."""
    listed = [feature | {"properties": feature["properties"] | {"credit": credit}} for feature in features["features"]]
    return features | {"credit": credit, "features": listed} if credit else features


def extra_columns(extra: Extra | None) -> dict[str, float | None]:
    """A place's figure, as every export and the API give it."""
    values = (extra.per_100, extra.low, extra.high, extra.passes) if extra else (None,) * 4
    return dict(zip(("extra_per_100", "extra_low", "extra_high", "passes"), values, strict=True))


def properties(hotspot: Hotspot) -> dict[str, Any]:
    """Return a hotspot's properties as a flat dict, so that GIS programs show each as a column."""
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
        **extra_columns(hotspot.extra),
        **figures,
        "ratio": round(hotspot.figures.ratio, 2),
        **doing,
        "hours": " ".join(f"{hour:02}h:{count}" for hour, count in enumerate(hours) if count),
        **{name: value for name, value in optional.items() if value not in ("", None)},
    }


def feature_collection(hotspots: Iterable[Hotspot], about: dict[str, Any]) -> dict[str, Any]:
    return collection(((hotspot.outline, properties(hotspot)) for hotspot in hotspots), run=about)


def checked_collection(places: Iterable[CheckedPlace], about: dict[str, Any]) -> dict[str, Any]:
    """Build a FeatureCollection of checked places: the confirmed ones first, then by p-value."""
    ranked = sorted(places, key=lambda place: (place.answer.status != CONFIRMED, place.answer.p_value or 2))
    features = []
    for rank, place in enumerate(ranked, start=1):
        middle = place.outline.representative_point()
        counts = {name: getattr(place.figures, name, 0) for name in _COUNTS}
        row = {"rank": rank, "name": place.name, **extra_columns(place.extra), **asdict(place.answer)}
        row |= {"lon": middle.x, "lat": middle.y, **counts}
        features.append((place.outline, row))
    return collection(features, run=about)

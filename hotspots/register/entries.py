"""Find the known place of each hotspot and each named place, and enter new ones.

A place is entered when a run that has it is first shown. So the runs of earlier releases get theirs too, and a run that
nobody looks at uses no numbers.
"""

from collections.abc import Collection, Sequence

import numpy as np
import shapely
from django.contrib.gis.geos import GEOSGeometry, Point
from django.db import transaction
from django.db.models import Max, QuerySet

from analysis.geodesy import WGS84, utm_epsg
from analysis.messages import say
from analysis.questions.named_places import NamedPlace
from analysis.spatial.geometry.shapes import shape_in_metres
from analysis.spatial.results.findings import CONFIRMED, Hotspot
from analysis.spatial.results.known_places import SAME_PLACE_M, same_places
from analysis.spatial.results.segments import STREETS_MEET
from hotspots.register.models import KnownPlace
from ingest.privacy.zones import hidden_areas
from ingest.shapes import to_django, to_shapely
from ingest.studies.habits import for_print
from ingest.studies.models import Study
from ingest.studies.registry import lock

_SAME_OUTLINE_M = 40
_NEAR_DEGREES = 0.002


def shown_places(study: Study) -> QuerySet[KnownPlace]:
    places = study.places.all()
    for area in hidden_areas(study):
        places = places.exclude(point__intersects=to_django(area))
    return places


@transaction.atomic
def enter(study: Study, name: str, point: Point, shape: GEOSGeometry | None, is_named: bool = False) -> KnownPlace:
    number = lock(study).places.aggregate(last=Max("number", default=0))["last"] + 1
    return study.places.create(number=number, name=name[:200], point=point, shape=shape, is_named=is_named)


def name_of(hotspot: Hotspot) -> str:
    street, _, crossing = hotspot.street.partition(STREETS_MEET)
    if crossing:
        return str(say("{street} and {crossing}", street=street, crossing=crossing))
    return street or f"{hotspot.lat:.5f}, {hotspot.lon:.5f}"


def places_of_hotspots(study: Study, hotspots: Sequence[Hotspot], also: Collection[int] = ()) -> dict[int, KnownPlace]:
    """The known places by rank. Confirmed hotspots are entered, and so are the candidates with the ranks `also`."""
    wanted = [hotspot for hotspot in hotspots if hotspot.status == CONFIRMED or hotspot.rank in also]
    found = _matched(study, hotspots)
    if any(hotspot.rank not in found or found[hotspot.rank].shape is None for hotspot in wanted):
        with transaction.atomic(), for_print(study):
            lock(study)
            found = _matched(study, hotspots)
            for hotspot in wanted:
                peak, outline = Point(hotspot.lon, hotspot.lat, srid=WGS84), to_django(hotspot.outline)
                if (place := found.get(hotspot.rank)) is None:
                    found[hotspot.rank] = enter(study, name_of(hotspot), peak, outline)
                elif place.shape is None:
                    place.shape = outline
                    place.save(update_fields=["shape"])
    return found


def places_of_named(study: Study, named: Sequence[NamedPlace], new: Collection[int]) -> list[KnownPlace | None]:
    """The known place of each. Those whose indices are in `new` are entered if they have none."""
    found = _alike(study, named)
    if any(found[index] is None for index in new):
        with transaction.atomic():
            lock(study)
            found = _alike(study, named)
            for index in (index for index in new if found[index] is None):
                name, shape = named[index]
                middle = shape.interpolate(0.5, normalized=True) if shape.geom_type == "LineString" else None
                point = to_django(middle or shape.representative_point())
                found[index] = enter(study, name, point, to_django(shape), is_named=True)
    return found


def forget_outlines(study: Study) -> None:
    """Hotspots' outlines were drawn from data that must now be erased."""
    study.places.filter(is_named=False).update(shape=None)


def _matched(study: Study, hotspots: Sequence[Hotspot]) -> dict[int, KnownPlace]:
    """Confirmed hotspots choose first, so that a candidate beside one does not take its number."""
    found, free = dict[int, KnownPlace](), list(study.places.all())
    for is_confirmed in (True, False):
        own = [hotspot for hotspot in hotspots if (hotspot.status == CONFIRMED) == is_confirmed]
        # A park is not the hotspot that happens to lie at its middle.
        small = [
            place
            for place in free
            if not place.is_named or _apart_m(_shape_of(place), to_shapely(place.point)) <= _SAME_OUTLINE_M
        ]
        ranks = same_places(own, [(place.point.x, place.point.y) for place in small])
        found |= {rank: small[index] for rank, index in ranks.items()}
        free = [place for place in free if place not in found.values()]
        for hotspot in (hotspot for hotspot in own if hotspot.rank not in found and is_confirmed):
            if place := next((place for place in free if _is_same_stretch(place, hotspot)), None):
                found[hotspot.rank] = place
                free.remove(place)
    return found


def _is_same_stretch(place: KnownPlace, hotspot: Hotspot) -> bool:
    """The peak of a long hotspot may move far from run to run."""
    if place.is_named:
        return _apart_m(_shape_of(place), hotspot.outline) <= _SAME_OUTLINE_M
    return bool(_shape_of(place).contains(shapely.Point(hotspot.lon, hotspot.lat)))


def _alike(study: Study, named: Sequence[NamedPlace]) -> list[KnownPlace | None]:
    """One to one, the most alike first. Two places that were both named are one only if they nearly coincide."""
    places, pairs = list(study.places.all()), []
    shapes = [_shape_of(place) for place in places]
    near = shapely.STRtree(shapes).query(np.array([shape for _, shape in named], object), "dwithin", _NEAR_DEGREES)
    for index, known in near.T.tolist():
        shape, place = named[index][1], places[known]
        apart_m = _apart_m(shape, shapes[known])
        if not place.is_named:
            apart_m = min(apart_m / 2, _apart_m(shape, to_shapely(place.point)))
        if apart_m <= (SAME_PLACE_M / 3 if place.is_named else SAME_PLACE_M):
            pairs.append((apart_m, index, known))
    found: list[KnownPlace | None] = [None] * len(named)
    for _, index, known in sorted(pairs):
        if found[index] is None and places[known] not in found:
            found[index] = places[known]
    return found


def _shape_of(place: KnownPlace) -> shapely.Geometry:
    return to_shapely(place.shape or place.point)


def _apart_m(one: shapely.Geometry, other: shapely.Geometry) -> float:
    """How far any part of either lies from the other."""
    epsg = utm_epsg(np.array([one.centroid.y]), np.array([one.centroid.x]))
    return float(shape_in_metres(one, epsg).hausdorff_distance(shape_in_metres(other, epsg)))

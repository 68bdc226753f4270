"""Join a run's hotspots to their known places, and those to their visits."""

from collections.abc import Iterable
from functools import cache
from itertools import count, product
from string import ascii_uppercase

from django.contrib.gis.db.models.functions import Distance
from django.db import transaction
from django.db.models import QuerySet

from analysis.spatial.results.findings import CONFIRMED
from analysis.spatial.results.known_places import SAME_PLACE_M
from hotspots.register.entries import enter, places_of_hotspots, shown_places
from hotspots.register.models import KnownPlace
from hotspots.runs.models import Hotspot, Run
from hotspots.visits.models import Visit
from hotspots.visits.stories import Story
from ingest.privacy.zones import hidden_areas
from ingest.shapes import to_django
from ingest.studies.models import Study
from ingest.studies.registry import lock

CANDIDATES_LISTED = 10
_RUNS_SEARCHED = 20


def shown_visits(study: Study) -> QuerySet[Visit]:
    """Return the visits outside privacy zones. One in a zone is hidden from everybody until the zone is removed."""
    visits = study.visits.all()
    for area in hidden_areas(study):
        visits = visits.exclude(place__intersects=to_django(area))
    return visits


def visits_by_place(study: Study) -> dict[int | None, Visit]:
    """The shown visits by the id of their place. One from a phone or an earlier release gets its place now."""
    visits = list(shown_visits(study))
    for visit in (visit for visit in visits if visit.known_place_id is None):
        with transaction.atomic():
            lock(study)
            visit.refresh_from_db(fields=["known_place"])
            if visit.known_place_id is None:
                taken = study.visits.exclude(known_place=None).values("known_place")
                free = study.places.exclude(pk__in=taken).filter(point__distance_lte=(visit.place, SAME_PLACE_M))
                near = free.order_by(Distance("point", visit.place)).first()
                visit.known_place = near or enter(study, visit.title, visit.place, None)
                study.visits.filter(pk=visit.pk).update(known_place=visit.known_place)
    return {visit.known_place_id: visit for visit in visits}


def stories_of(run: Run) -> list[Story]:
    """Return a story for each hotspot that may be shown, with its place and visit if it has them."""
    hotspots, visits = run.shown_hotspots(), visits_by_place(run.study)
    found, shown = places_of_hotspots(run.study, hotspots), set(shown_places(run.study).values_list("pk", flat=True))
    letters = ("".join(each) for length in count(1) for each in product(ascii_uppercase, repeat=length))
    return [
        Story(hotspot, visits.get(place.pk), place)
        if (place := found.get(hotspot.rank)) and place.pk in shown
        else Story(hotspot, letter=next(letters))
        for hotspot in hotspots
    ]


def worth_a_visit(stories: list[Story]) -> list[Story]:
    """Keep the confirmed hotspots, the strongest candidates, and any other that already has a visit."""
    listed = sum(story.hotspot.status == CONFIRMED for story in stories) + CANDIDATES_LISTED
    return [story for number, story in enumerate(stories) if story.visit or number < listed]


def story_of(hotspot: Hotspot) -> Story:
    return next(story for story in stories_of(hotspot.run) if story.hotspot.rank == hotspot.rank)


def hotspot_at(visit: Visit, runs: QuerySet[Run]) -> Hotspot | None:
    """Return the visit's hotspot in the newest of `runs` that has one. After a successful repair, that run is old."""
    return hotspots_at([visit], runs)[0]


def hotspots_at(visits: Iterable[Visit], runs: QuerySet[Run]) -> list[Hotspot | None]:
    """Like `hotspot_at` for several visits, matching each run's hotspots only once."""

    @cache
    def ranks_in(run: Run) -> dict[Visit | None, int]:
        return {story.visit: story.hotspot.rank for story in stories_of(run)}

    def found_for(visit: Visit) -> Hotspot | None:
        near = runs.filter(hotspots__outline__dwithin=(visit.place, 0.001)).distinct()[:_RUNS_SEARCHED]
        found = (run for run in sorted(near, key=lambda run: run.is_filtered) if visit in ranks_in(run))
        return next((run.hotspots.get(rank=ranks_in(run)[visit]) for run in found), None)

    return list(map(found_for, visits))


@transaction.atomic
def visit_at(hotspot: Hotspot) -> Visit:
    """Get or create the visit at this hotspot."""
    study = lock(hotspot.run.study)
    hotspot.run.keep()
    story = story_of(hotspot)
    place = story.place or places_of_hotspots(study, hotspot.run.shown_hotspots(), [hotspot.rank])[hotspot.rank]
    return visit_to(place)


@transaction.atomic
def visit_to(place: KnownPlace) -> Visit:
    """Get or create the visit to this place."""
    study = lock(place.study)
    visits_by_place(study)
    return study.visits.get_or_create(known_place=place, defaults={"place": place.point, "title": place.name})[0]

"""Which visit belongs to which of a run's hotspots."""

from collections.abc import Iterable
from functools import cache

from django.db import transaction
from django.db.models import QuerySet

from analysis.spatial.results.findings import CONFIRMED
from analysis.spatial.results.known_places import same_places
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
    """One in a privacy zone is hidden from everybody, and comes back if the zone is removed."""
    visits = study.visits.all()
    for area in hidden_areas(study):
        visits = visits.exclude(place__intersects=to_django(area))
    return visits


def stories_of(run: Run) -> list[Story]:
    """The hotspots that may be shown, each with its visit."""
    hotspots, visits = run.shown_hotspots(), list(shown_visits(run.study))
    found = same_places(hotspots, [(visit.place.x, visit.place.y) for visit in visits])
    return [Story(hotspot, visits[found[hotspot.rank]] if hotspot.rank in found else None) for hotspot in hotspots]


def worth_a_visit(stories: list[Story]) -> list[Story]:
    """The confirmed, the strongest candidates, and whatever has a visit already."""
    listed = sum(story.hotspot.status == CONFIRMED for story in stories) + CANDIDATES_LISTED
    return [story for number, story in enumerate(stories) if story.visit or number < listed]


def story_of(hotspot: Hotspot) -> Story:
    return next(story for story in stories_of(hotspot.run) if story.hotspot.rank == hotspot.rank)


def hotspot_at(visit: Visit, runs: QuerySet[Run]) -> Hotspot | None:
    """In the newest of these runs that has one there. After a repair that worked, that is an old one."""
    return hotspots_at([visit], runs)[0]


def hotspots_at(visits: Iterable[Visit], runs: QuerySet[Run]) -> list[Hotspot | None]:
    """The same for several, with each run looked through only once."""

    @cache
    def ranks_in(run: Run) -> dict[Visit | None, int]:
        return {story.visit: story.hotspot.rank for story in stories_of(run)}

    def found_for(visit: Visit) -> Hotspot | None:
        near = runs.filter(hotspots__outline__dwithin=(visit.place, 0.001)).distinct()[:_RUNS_SEARCHED]
        return next((run.hotspots.get(rank=ranks_in(run)[visit]) for run in near if visit in ranks_in(run)), None)

    return list(map(found_for, visits))


@transaction.atomic
def visit_at(hotspot: Hotspot) -> Visit:
    """The one that is there, or a new one."""
    study = lock(hotspot.run.study)
    story = story_of(hotspot)
    return story.visit or study.visits.create(place=hotspot.peak, title=story.title)

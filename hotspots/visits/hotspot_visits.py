"""Match visits to a run's hotspots by location."""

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
    """Return the visits outside privacy zones. One in a zone is hidden from everybody until the zone is removed."""
    visits = study.visits.all()
    for area in hidden_areas(study):
        visits = visits.exclude(place__intersects=to_django(area))
    return visits


def stories_of(run: Run) -> list[Story]:
    """Return a story for each hotspot that may be shown, with its visit if it has one."""
    hotspots, visits = run.shown_hotspots(), list(shown_visits(run.study))
    found = same_places(hotspots, [(visit.place.x, visit.place.y) for visit in visits])
    return [Story(hotspot, visits[found[hotspot.rank]] if hotspot.rank in found else None) for hotspot in hotspots]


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
        return next((run.hotspots.get(rank=ranks_in(run)[visit]) for run in near if visit in ranks_in(run)), None)

    return list(map(found_for, visits))


@transaction.atomic
def visit_at(hotspot: Hotspot) -> Visit:
    """Get or create the visit at this hotspot."""
    study = lock(hotspot.run.study)
    hotspot.run.keep()
    story = story_of(hotspot)
    return story.visit or study.visits.create(place=hotspot.peak, title=story.title)

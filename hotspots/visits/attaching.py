"""Which visit belongs to which of a run's hotspots."""

from django.db import transaction

from analysis.spatial.findings import CONFIRMED
from analysis.spatial.places import same_places
from hotspots.runs.models import Hotspot, Run
from hotspots.runs.sentences import Story
from hotspots.visits.models import Visit
from ingest.studies.models import Study

CANDIDATES_LISTED = 10


def stories_of(run: Run) -> list[Story]:
    """The hotspots that may be shown, each with its visit."""
    hotspots, visits = run.shown_hotspots(), list(run.study.visits.all())
    found = same_places(hotspots, [(visit.place.x, visit.place.y) for visit in visits])
    return [Story(hotspot, visits[found[hotspot.rank]] if hotspot.rank in found else None) for hotspot in hotspots]


def worth_a_visit(stories: list[Story]) -> list[Story]:
    """The confirmed, the strongest candidates, and whatever has a visit already."""
    listed = sum(story.hotspot.status == CONFIRMED for story in stories) + CANDIDATES_LISTED
    return [story for number, story in enumerate(stories) if story.visit or number < listed]


def story_of(hotspot: Hotspot) -> Story:
    return next(story for story in stories_of(hotspot.run) if story.hotspot.rank == hotspot.rank)


@transaction.atomic
def visit_at(hotspot: Hotspot) -> Visit:
    """The one that is there, or a new one."""
    study = Study.objects.select_for_update(no_key=True).get(pk=hotspot.run.study_id)
    story = story_of(hotspot)
    return story.visit or study.visits.create(place=hotspot.peak, title=story.title)

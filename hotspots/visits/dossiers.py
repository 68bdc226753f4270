"""All that is known of a place: its visit, and the one finding that stands for it on every page.

That is its confirmed hotspot on the study's map, or else its latest check, or else the latest search that has it. A
filtered run counts only if no other has the place.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import shapely
from django.contrib.gis.geos import MultiPoint, Point
from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse

from analysis.geodesy import WGS84
from analysis.messages import say
from analysis.questions.wording import in_words, verdict_on
from analysis.spatial.results.extra import Extra
from analysis.spatial.results.findings import CONFIRMED
from hotspots.register.entries import places_of_named, shown_places
from hotspots.register.models import KnownPlace
from hotspots.runs.answers import Answer
from hotspots.runs.models import Run
from hotspots.runs.visibility import finished_runs, study_map, visible_checks
from hotspots.visits.hotspot_visits import stories_of, visits_by_place
from hotspots.visits.models import Visit
from hotspots.visits.stories import Story
from ingest.shapes import to_shapely
from ingest.studies.access import StudyRequest
from ingest.studies.models import Role, Study
from ingest.studies.templatetags.figures import status_title

_RUNS_READ = 20


@dataclass(frozen=True)
class Dossier:
    """The finding is the `story` of a search or the `answer` of a check. A candidate may have no `place` yet."""

    place: KnownPlace | None
    visit: Visit | None = None
    run: Run | None = None
    story: Story | None = None
    answer: Answer | None = None

    @classmethod
    def of(cls, story: Story, run: Run) -> "Dossier":
        return cls(story.place, story.visit, run, story)

    @property
    def label(self) -> str:
        return str(self.place.number) if self.place else self.story.label if self.story else ""

    @property
    def title(self) -> str:
        return self.place.name if self.place else self.story.title if self.story else ""

    @property
    def url(self) -> str:
        if self.story and self.run:
            return reverse("hotspot", args=[self.run.study.slug, self.run.pk, self.story.hotspot.rank])
        return self.place.get_absolute_url() if self.place else ""

    @property
    def visit_url(self) -> str:
        return self.visit.get_absolute_url() if self.visit else f"{self.url}visit/"

    @property
    def point(self) -> Point:
        if self.place:
            return self.place.point
        assert self.story
        return Point(self.story.hotspot.lon, self.story.hotspot.lat, srid=WGS84)

    @property
    def shape(self) -> shapely.Geometry:
        if self.place and self.place.shape:
            return to_shapely(self.place.shape)
        return self.story.hotspot.outline if self.story else to_shapely(self.point)

    @property
    def status(self) -> str:
        return self.story.hotspot.status if self.story else self.answer.status if self.answer else ""

    @property
    def status_title(self) -> str:
        return status_title(self.status)

    @property
    def look(self) -> str:
        return "fixed" if self.visit and self.visit.is_fixed else CONFIRMED if self.status == CONFIRMED else "candidate"

    @property
    def extra(self) -> Extra | None:
        return self.story.hotspot.extra if self.story else self.answer.shown_extra if self.answer else None

    @property
    def what(self) -> str:
        if self.story:
            return self.story.what
        if self.answer:
            words = str(self.extra.in_words if self.extra else in_words(self.answer.found))
            return words[:1].upper() + words[1:]
        return say("No run has a finding here any more.")

    @property
    def how_sure(self) -> str:
        if self.story:
            return self.story.how_sure
        return verdict_on(self.answer.found) if self.answer and self.extra else ""

    @property
    def next_step(self) -> str:
        visit = self.visit
        if visit and (visit.is_fixed or visit.repaired):
            return ""
        if visit and visit.measure:
            return say("Enter the date of the repair once it is done.")
        if visit and visit.cause:
            return say("Decide on a measure, and who is responsible.")
        if self.status == CONFIRMED:
            return say("Visit the place to find the cause.")
        if self.status == "ruled_out":
            return say("Ask residents what troubles them here: the skin does not show everything.")
        return say("Check it again on newer trips before you spend money here.")


def plain_name(check: Run, name: str) -> str:
    """A candidate's name in a check begins with its rank, which would pass for a place's number."""
    return name.partition(". ")[2] if check.source_id else name


def places_of_check(check: Run, answers: Iterable[Answer]) -> list[KnownPlace | None]:
    """Every named place is entered, and of a search's candidates those that the check confirms."""
    named = [(plain_name(check, name), shapely.from_wkt(shape)) for name, shape in check.subject]
    new = [index for index, answer in enumerate(answers) if not check.source_id or answer.status == CONFIRMED]
    return places_of_named(check.study, named, new) if named else []


def dossiers_for(request: StudyRequest, only: KnownPlace | None = None) -> list[Dossier]:
    """The places that the user may see: those with a finding that they may see, and for field workers all visited."""
    found = dossiers_from(request.study, finished_runs(request), visible_checks(request), only)
    is_planner = request.role == Role.PLANNER
    return [each for each in found if each.run or (each.visit and not is_planner)]


def dossier_numbered(request: StudyRequest, number: int) -> Dossier:
    place = get_object_or_404(request.study.places, number=min(number, 2**31 - 1))
    for dossier in dossiers_for(request, place):
        return dossier
    raise Http404


def dossier_of_visit(request: StudyRequest, visit: Visit) -> Dossier:
    """Raises Http404 for a planner unless a run that they may see has the place."""
    for each in visits_by_place(request.study).values():
        if each == visit and each.known_place:
            return dossier_numbered(request, each.known_place.number)
    raise Http404


def dossiers_from(
    study: Study,
    searches: QuerySet[Run],
    checks: QuerySet[Run],
    only: KnownPlace | None = None,
    first: Run | None = None,
) -> list[Dossier]:
    """A dossier for each shown place, or `only` for one. `first` takes the place of the study's map."""
    visits, current, found = visits_by_place(study), first or study_map(searches), dict[int, Dossier]()
    on_the_map = [Dossier.of(story, current) for story in stories_of(current)] if current else []
    checked = list(_checked(checks))
    ranked = [
        *(each for each in on_the_map if each.status == CONFIRMED),
        *(each for each in checked if each.extra and each.run and not each.run.is_filtered),
        *on_the_map,
    ]
    for each in ranked:
        if each.place:
            found.setdefault(each.place.pk, each)
    places = list(shown_places(study).filter(**({"pk": only.pk} if only else {})))
    # Earlier searches are slow to read, so in a list only those places are looked up that somebody has taken up.
    missing = [place for place in places if place.pk not in found and (only or place.pk in visits)]
    rest = [*_in_earlier_searches(missing, searches), *checked]
    for each in sorted(rest, key=lambda each: bool(each.run and each.run.is_filtered)):
        if each.place:
            found.setdefault(each.place.pk, each)
    return [replace(found.get(place.pk, Dossier(place)), place=place, visit=visits.get(place.pk)) for place in places]


def _checked(checks: QuerySet[Run]) -> Iterator[Dossier]:
    for check in checks.filter(asks=Run.Asks.PLACES).exclude(finished=None).defer(None).defer("trips")[:_RUNS_READ]:
        answers = check.shown_answers()
        for answer, place in zip(answers, places_of_check(check, answers), strict=False):
            yield Dossier(place, run=check, answer=answer)


def _in_earlier_searches(places: list[KnownPlace], searches: QuerySet[Run]) -> Iterator[Dossier]:
    missing = set(places)
    if not missing:
        return
    points = MultiPoint([place.point for place in places], srid=WGS84)
    near = searches.filter(hotspots__outline__dwithin=(points, 0.001)).distinct()[:_RUNS_READ]
    for run in sorted(near, key=lambda run: run.is_filtered):
        for story in stories_of(run) if missing else ():
            if story.place in missing:
                missing.remove(story.place)
                yield Dossier.of(story, run)

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from hotspots.geojson import feature_collection
from hotspots.runs.lookup import chosen_run, finished_run, finished_runs, shown_hotspot
from hotspots.runs.sentences import Story
from hotspots.visits.attaching import stories_of, visit_at, worth_a_visit
from hotspots.visits.forms import VisitForm
from hotspots.visits.models import Interview, Photo, Visit
from hotspots.visits.photos import add_photo
from ingest.privacy.log import record
from ingest.studies.access import StudyRequest, any_member, members_only
from ingest.studies.basemap import basemap_for
from ingest.studies.models import Role
from ingest.studies.refusals import refusals_shown
from ingest.uploads.receiving import received

FIELD_ROLES = (Role.COORDINATOR, Role.INVESTIGATOR)
field_workers_only = members_only(*FIELD_ROLES)


@any_member
def visits(request: StudyRequest) -> HttpResponse:
    run = chosen_run(request)
    stories = stories_of(run) if run else []
    elsewhere = request.study.visits.exclude(pk__in=[story.visit.pk for story in stories if story.visit])
    context = {
        "run": run,
        "stories": worth_a_visit(stories),
        "elsewhere": elsewhere if request.role in FIELD_ROLES else [],
    }
    return render(request, "visits/list.html", context)


@field_workers_only
@require_POST
def open_visit(request: StudyRequest, pk: int, rank: int) -> HttpResponse:
    return redirect(visit_at(shown_hotspot(finished_run(request, pk), rank)))


@any_member
def visit_page(request: StudyRequest, pk: int) -> HttpResponse:
    visit = get_object_or_404(request.study.visits, pk=pk)
    story, form = _story_at(request, visit), VisitForm(request.POST or None, instance=visit)
    if form.is_bound and request.role not in FIELD_ROLES:
        raise PermissionDenied("Investigators and coordinators record visits.")
    if form.is_bound:
        for sent in request.FILES.getlist("photos"):  # A browser cannot offer them again after an error.
            with refusals_shown(request):
                add_photo(visit, received(sent))
    if form.is_valid():
        form.save()
        if form.cleaned_data["said"]:
            visit.interviews.create(participant=form.cleaned_data["code"], text=form.cleaned_data["said"])
        messages.success(request, "The visit is saved.")
        return redirect(visit)
    place = {
        "basemap": basemap_for(request.study),
        "at": visit.place.coords[::-1],
        "hotspots": feature_collection([story.hotspot] if story else [], {}),
    }
    interviews = visit.interviews.select_related("participant")
    context = {"visit": visit, "story": story, "form": form, "place": place, "interviews": interviews}
    return render(request, "visits/visit.html", context)


@any_member
def photo(request: StudyRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Photo, visit__study=request.study, pk=pk)
    if request.role not in FIELD_ROLES:
        _story_at(request, found.visit)
    return HttpResponse(found.jpeg(), "image/jpeg", headers={"Cache-Control": "private, max-age=3600"})


@field_workers_only
@require_POST
def delete_photo(request: StudyRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Photo, visit__study=request.study, pk=pk)
    found.delete()
    found.image.delete(save=False)
    record(request, f"Deleted a photo of {found.visit.title}")
    return redirect(found.visit)


@field_workers_only
@require_POST
def delete_interview(request: StudyRequest, pk: int) -> HttpResponse:
    interview = get_object_or_404(Interview, visit__study=request.study, pk=pk)
    interview.delete()
    record(request, f"Deleted an interview note on {interview.visit.title}")
    return redirect(interview.visit)


def _story_at(request: StudyRequest, visit: Visit) -> Story | None:
    """Its hotspot in the newest run that has one. A planner sees a visit only where a run shows them the place."""
    near = finished_runs(request).filter(hotspots__outline__dwithin=(visit.place, 0.001)).distinct()
    story = next((story for run in near[:5] for story in stories_of(run) if story.visit == visit), None)
    if story is None and request.role not in FIELD_ROLES:
        raise Http404
    return story

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from analysis.errors import Refusal
from hotspots.geojson import feature_collection
from hotspots.runs.lookup import chosen_run, finished_run, finished_runs, shown_hotspot
from hotspots.visits.attaching import shown_visits, stories_of, visit_at, worth_a_visit
from hotspots.visits.forms import VisitForm
from hotspots.visits.models import Interview, Photo, Visit
from hotspots.visits.photos import add_photo
from hotspots.visits.stories import Story
from ingest.privacy.log import record
from ingest.storage.deleting import delete_stored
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
    elsewhere = shown_visits(request.study).exclude(pk__in=[story.visit.pk for story in stories if story.visit])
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
    visit = get_object_or_404(shown_visits(request.study), pk=pk)
    story, form = _story_at(request, visit), VisitForm(instance=visit)
    if request.method == "POST":
        form = _saved(request, visit)
        if form.is_valid():
            messages.success(request, "The visit is saved.")
            return redirect(visit)
        visit.refresh_from_db()
    place = {
        "basemap": basemap_for(request.study),
        "at": visit.place.coords[::-1],
        "hotspots": feature_collection([story.hotspot] if story else [], {}),
    }
    interviews = visit.interviews.select_related("participant")
    context = {"visit": visit, "story": story, "form": form, "place": place, "interviews": interviews}
    return render(request, "visits/visit.html", context)


def _saved(request: StudyRequest, visit: Visit) -> VisitForm:
    """Photos are kept also if the rest has an error, since a browser cannot offer them again."""
    if request.role not in FIELD_ROLES:
        raise PermissionDenied("Investigators and coordinators record visits.")
    photos = 0
    for sent in request.FILES.getlist("photos"):
        with refusals_shown(request):
            add_photo(visit, received(sent))
            photos += 1
    with transaction.atomic():
        form = VisitForm(request.POST, instance=Visit.objects.select_for_update(no_key=True).get(pk=visit.pk))
        if form.is_valid():
            form.save()
            said = {"participant": form.cleaned_data["code"], "text": form.cleaned_data["said"]}
            if said["text"] and not visit.interviews.filter(**said).exists():
                visit.interviews.create(**said)
        elif photos:
            messages.info(request, "Your photos are kept, and need not be chosen again.")
    return form


@any_member
def photo(request: StudyRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Photo, visit__in=shown_visits(request.study), pk=pk)
    if request.role not in FIELD_ROLES:
        _story_at(request, found.visit)
    try:
        return HttpResponse(found.jpeg(), "image/jpeg", headers={"Cache-Control": "private, max-age=3600"})
    except Refusal as refusal:
        return HttpResponse(str(refusal), "text/plain; charset=utf-8", 503)


@field_workers_only
@require_POST
def delete_photo(request: StudyRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Photo, visit__study=request.study, pk=pk)
    with transaction.atomic():
        delete_stored(str(found.image.name))
        found.delete()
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

from typing import Any

import numpy as np
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from analysis.errors import Refusal
from hotspots.runs.models import Run
from hotspots.runs.visibility import chosen_run, finished_run, finished_runs, shown_hotspot
from hotspots.streets.layer import bounds_around, street_collection
from hotspots.visits.changes import Change
from hotspots.visits.forms import VisitForm
from hotspots.visits.history import add_event, add_interview, changes_in
from hotspots.visits.hotspot_visits import hotspot_at, shown_visits, stories_of, story_of, visit_at, worth_a_visit
from hotspots.visits.models import Interview, Photo, Visit
from hotspots.visits.offline import take_sent
from hotspots.visits.photos import add_photo
from hotspots.visits.place_map import place_map
from hotspots.visits.stories import Story
from ingest.privacy.actions import Action
from ingest.privacy.log import record
from ingest.storage.deletions import delete_stored
from ingest.storage.files import NotStored
from ingest.studies.access import StudyRequest, any_member, members_only
from ingest.studies.models import Role
from ingest.studies.refusals import refusals_shown
from ingest.uploads.request_files import received

FIELD_ROLES = (Role.COORDINATOR, Role.INVESTIGATOR)
_PHOTOS_KEPT = 30
field_workers_only = members_only(*FIELD_ROLES)


@any_member
def visits(request: StudyRequest) -> HttpResponse:
    run = chosen_run(request)
    stories = stories_of(run) if run else []
    elsewhere = shown_visits(request.study).exclude(pk__in=[story.visit.pk for story in stories if story.visit])
    context: dict[str, Any] = {
        "run": run,
        "stories": worth_a_visit(stories),
        "elsewhere": elsewhere if request.role in FIELD_ROLES else [],
    }
    if request.role in FIELD_ROLES:
        context["kept"] = _kept_on_phones(request, run, worth_a_visit(stories), list(elsewhere))
    return render(request, "visits/list.html", context)


@field_workers_only
def open_visit(request: StudyRequest, pk: int, rank: int) -> HttpResponse:
    """Show or save the visit at a hotspot. A GET stores nothing, so that a phone can cache the form for offline use."""
    hotspot = shown_hotspot(finished_run(request, pk), rank)
    if request.method != "POST":
        story = story_of(hotspot)
        visit = story.visit or Visit(study=request.study, place=hotspot.peak, title=story.title)
        return _page(request, visit, story, VisitForm(instance=visit))
    visit = visit_at(hotspot)
    return _saving(request, visit) if "status" in request.POST else redirect(visit)


@field_workers_only
@require_POST
def send(request: StudyRequest) -> HttpResponse:
    """Receive a visit that a phone has queued.

    A `problem` in the response needs the user's attention. After any other failure the phone retries.
    """
    try:
        visit, remarks = take_sent(
            request.study, request.user, request.POST, [*map(received, request.FILES.getlist("photos"))]
        )
    except NotStored as refusal:
        return JsonResponse({"later": str(refusal)})
    except Refusal as refusal:
        return JsonResponse({"problem": str(refusal)})
    messages.success(request, f"The visit to {visit.title} is saved.")
    for remark in remarks:
        messages.warning(request, remark)
    return JsonResponse({"url": visit.get_absolute_url()})


@any_member
def visit_page(request: StudyRequest, pk: int) -> HttpResponse:
    visit = get_object_or_404(shown_visits(request.study), pk=pk)
    if request.method == "POST":
        return _saving(request, visit)
    return _page(request, visit, _story_at(request, visit), VisitForm(instance=visit))


def _saving(request: StudyRequest, visit: Visit) -> HttpResponse:
    story, form = _story_at(request, visit), _saved(request, visit)
    if form.is_valid():
        messages.success(request, "The visit is saved.")
        return redirect(visit)
    visit.refresh_from_db()
    return _page(request, visit, story, form)


def _page(request: StudyRequest, visit: Visit, story: Story | None, form: VisitForm) -> HttpResponse:
    """Render the visit's page with its streets embedded, so that it works offline."""
    lon, lat = visit.place.coords
    place = place_map(request.study, visit.place, story)
    place["basemap"]["streets"] = street_collection(request.study, bounds_around(np.array([lat]), np.array([lon])))
    place |= {
        "sendUrl": reverse("send-visit", args=[request.study.slug]),
        "envelope": {"visit": visit.pk or "", "lat": lat, "lon": lon, "title": visit.title},
        "shown": {name: getattr(visit, name) for name in ("status", "cause", "notes")},
    }
    interviews = visit.interviews.select_related("participant") if visit.pk else []
    context = {"visit": visit, "story": story, "form": form, "place": place, "interviews": interviews}
    return render(request, "visits/visit.html", context)


def _kept_on_phones(request: StudyRequest, run: Run | None, stories: list[Story], elsewhere: list[Visit]) -> list[str]:
    slug, known = request.study.slug, [*(story.visit for story in stories if story.visit), *elsewhere]
    unvisited = [
        reverse("open-visit", args=[slug, run.pk, story.hotspot.rank]) for story in stories if run and not story.visit
    ]
    photos = Photo.objects.filter(visit__in=known).order_by("-pk").values_list("pk", flat=True)[:_PHOTOS_KEPT]
    return [
        *unvisited,
        *(visit.get_absolute_url() for visit in known),
        *(reverse("photo", args=[slug, pk]) for pk in photos),
    ]


def _saved(request: StudyRequest, visit: Visit) -> VisitForm:
    """Save the posted form and return it. Photos are saved even if it is invalid, as browsers cannot refill files."""
    if request.role not in FIELD_ROLES:
        raise PermissionDenied("Investigators and coordinators record visits.")
    photos, photos_before = 0, visit.photos.count()
    for sent in request.FILES.getlist("photos"):
        with refusals_shown(request):
            add_photo(visit, received(sent))
            photos += 1
    with transaction.atomic():
        form = VisitForm(request.POST, instance=Visit.objects.select_for_update(no_key=True).get(pk=visit.pk))
        if form.is_valid():
            form.save()
            actions = changes_in(form.instance, form.changed_data)
            actions += add_interview(visit, form.cleaned_data["code"], form.cleaned_data["said"])
            add_event(visit, request.user, actions + [Change.ADDED_PHOTOS()] * (visit.photos.count() > photos_before))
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
    add_event(found.visit, request.user, [Change.DELETED_PHOTO()])
    record(request, Action.DELETED_PHOTO(place=found.visit.title))
    return redirect(found.visit)


@field_workers_only
@require_POST
def delete_interview(request: StudyRequest, pk: int) -> HttpResponse:
    interview = get_object_or_404(Interview, visit__study=request.study, pk=pk)
    interview.delete()
    record(request, Action.DELETED_INTERVIEW(place=interview.visit.title))
    return redirect(interview.visit)


def _story_at(request: StudyRequest, visit: Visit) -> Story | None:
    """Return the visit's story from the newest visible run that has a hotspot there.

    If there is none, return None, or raise Http404 for a planner, who may see only the places in their runs.
    """
    hotspot = hotspot_at(visit, finished_runs(request))
    story = Story(hotspot.found(), visit) if hotspot else None
    if story is None and request.role not in FIELD_ROLES:
        raise Http404
    return story

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from hotspots.places.description import FollowUp, described, follow_up
from hotspots.runs.forms import PeriodsForm
from hotspots.runs.models import Hotspot
from hotspots.runs.redirects import to_replacement
from hotspots.runs.visibility import finished_run, finished_runs, shown_hotspot
from hotspots.visits.forms import RepairForm
from hotspots.visits.history import add_event, changes_in
from hotspots.visits.hotspot_visits import hotspot_at, hotspots_at, shown_visits, story_of, visit_at
from hotspots.visits.models import Visit
from hotspots.visits.place_map import place_map
from ingest.studies.access import StudyRequest, any_member
from ingest.studies.models import Role


@any_member
def place_page(request: StudyRequest, pk: int, rank: int) -> HttpResponse:
    if moved := to_replacement(request, pk, on_map=True):  # Ranks differ in the replacement, so go to its map.
        return moved
    run = finished_run(request, pk)
    hotspot = shown_hotspot(run, rank)
    story = story_of(hotspot)
    repair = RepairForm(instance=story.visit)
    if request.method == "POST" and (repair := _saved_repair(request, hotspot)).is_valid():
        messages.success(request, "The repair is saved.")
        return redirect("hotspot", request.study.slug, pk, rank)
    asked = PeriodsForm(request.GET or None)
    periods = (asked.period("before"), asked.period("after")) if asked.is_valid() else None
    is_followed = periods or "course" in request.GET or (story.visit and story.visit.repaired)
    followed = _followed(request, hotspot, story.visit, periods) if is_followed else FollowUp()
    if "course" in request.GET or not asked.is_bound:
        days = [day for period in followed.periods or () for day in period]
        asked = PeriodsForm(initial=dict(zip(asked.fields, days, strict=False)))
    context = {
        "run": run,
        "story": story,
        "form": repair if repair.errors else asked,
        "periods_form": asked,
        "repair_form": repair,
        "followed": followed,
        "is_followed": is_followed,
        "comparison": followed.comparison,
        "place": place_map(request.study, hotspot.peak, story),
    }
    return render(request, "places/place.html", context | described(hotspot))


@any_member
def repairs(request: StudyRequest) -> HttpResponse:
    """List the repairs. An outcome is slow to compute, so each row loads its own from `outcome`."""
    visits = shown_visits(request.study).exclude(measure="", responsible="", repaired=None).order_by("-repaired", "pk")
    rows = zip(visits, hotspots_at(visits, finished_runs(request)), strict=True)
    return render(
        request, "places/repairs.html", {"rows": [row for row in rows if row[1] or request.role != Role.PLANNER]}
    )


@any_member
def outcome(request: StudyRequest, pk: int) -> HttpResponse:
    visit = get_object_or_404(shown_visits(request.study), pk=pk)
    hotspot = hotspot_at(visit, finished_runs(request))
    followed = _followed(request, hotspot, visit, None) if hotspot and visit.repaired else FollowUp()
    return render(request, "places/_outcome.html", {"followed": followed})


def _followed(request: StudyRequest, hotspot: Hotspot, visit: Visit | None, periods: Any) -> FollowUp:
    seen = None if request.role == Role.COORDINATOR else finished_runs(request).defer(None)
    return follow_up(hotspot, visit, seen, periods)


@transaction.atomic
def _saved_repair(request: StudyRequest, hotspot: Hotspot) -> RepairForm:
    visit = Visit.objects.select_for_update(no_key=True).get(pk=visit_at(hotspot).pk)
    before, form = model_to_dict(visit), RepairForm(request.POST, instance=visit)
    if form.is_valid():
        if visit.repaired and visit.repaired != before["repaired"] and visit.repaired <= timezone.localdate():
            visit.status = Visit.Status.FIXED
        elif (visit.measure or visit.repaired) and not (before["measure"] or before["repaired"]):
            visit.status = max(visit.status, Visit.Status.PLANNED, key=Visit.Status.values.index)
        visit.save()
        changed = [name for name, value in model_to_dict(visit).items() if value != before[name]]
        add_event(visit, request.user, changes_in(visit, changed))
    return form

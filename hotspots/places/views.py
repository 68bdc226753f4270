from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from analysis.messages import say
from hotspots.places.description import FollowUp, described, followed
from hotspots.places.release import present_values, release_choices
from hotspots.runs.forms import PeriodsForm
from hotspots.runs.redirects import to_replacement
from hotspots.runs.visibility import finished_run, finished_runs, shown_hotspot, unfiltered
from hotspots.visits.changes import Change
from hotspots.visits.dossiers import Dossier, dossier_numbered, dossier_of_visit, dossiers_for
from hotspots.visits.forms import RepairForm
from hotspots.visits.history import add_event, changes_in
from hotspots.visits.hotspot_visits import shown_visits, story_of, visit_at, visit_to
from hotspots.visits.models import Visit
from hotspots.visits.place_map import place_map
from ingest.formats.core.text import printable
from ingest.studies.access import StudyRequest, any_member
from ingest.studies.models import Role


@any_member
def place_page(request: StudyRequest, pk: int, rank: int) -> HttpResponse:
    """A place as one run found it."""
    if moved := to_replacement(request, pk, on_map=True):  # Ranks differ in the replacement, so go to its map.
        return moved
    run = finished_run(request, pk)
    return _page(request, Dossier.of(story_of(shown_hotspot(run, rank)), run))


@any_member
def known_place_page(request: StudyRequest, number: int) -> HttpResponse:
    return _page(request, dossier_numbered(request, number))


def _page(request: StudyRequest, dossier: Dossier) -> HttpResponse:
    hotspot = dossier.run.hotspots.get(rank=dossier.story.hotspot.rank) if dossier.run and dossier.story else None
    repair = RepairForm(instance=dossier.visit)
    if request.method == "POST":
        with transaction.atomic():
            made = visit_at(hotspot) if hotspot else dossier.place and visit_to(dossier.place)
            visit = Visit.objects.select_for_update(no_key=True).get(pk=made.pk if made else 0)
            if "name" in request.POST or "release" in request.POST:
                (_rename if "name" in request.POST else _release)(request, visit)
                return redirect(request.path)
            if (repair := _saved_repair(request, visit)).is_valid():
                messages.success(request, say("The repair is saved."))
                return redirect(request.path)
    asked = PeriodsForm(request.GET if set(request.GET) - {"course"} else None)
    periods = (asked.period("before"), asked.period("after")) if asked.is_valid() else None
    is_repaired = dossier.visit and dossier.visit.repaired
    is_followed = periods or "course" in request.GET or is_repaired
    found = follow_up_for(request, dossier, periods) if is_followed else FollowUp()
    if not asked.is_bound:
        days = [day for period in found.periods or () for day in period]
        asked = PeriodsForm(initial=dict(zip(asked.fields, days, strict=False)))
    context = {
        "dossier": dossier,
        "run": dossier.run,
        "story": dossier.story,
        "visit": dossier.visit,
        "form": repair if repair.errors else asked,
        "periods_form": asked,
        "repair_form": repair,
        "followed": found,
        "is_followed": is_followed,
        "comparison": found.comparison,
        "releasable": release_choices(dossier.visit),
        "place": place_map(request.study, dossier.point, dossier),
    }
    return render(request, "places/place.html", context | (described(hotspot) if hotspot else {}))


@any_member
def repairs(request: StudyRequest) -> HttpResponse:
    """List the repairs. An outcome is slow to compute, so each row loads its own from `outcome`."""
    visits = shown_visits(request.study).exclude(measure="", responsible="", repaired=None).order_by("-repaired", "pk")
    dossiers = {each.visit: each for each in dossiers_for(request)}
    return render(request, "places/repairs.html", {"rows": [dossiers[each] for each in visits if each in dossiers]})


@any_member
def outcome(request: StudyRequest, pk: int) -> HttpResponse:
    visit = get_object_or_404(shown_visits(request.study), pk=pk)
    found = follow_up_for(request, dossier_of_visit(request, visit)) if visit.repaired else FollowUp()
    return render(request, "places/_outcome.html", {"followed": found})


def follow_up_for(request: StudyRequest, dossier: Dossier, periods: Any = None) -> FollowUp:
    seen = None if request.role == Role.COORDINATOR else unfiltered(finished_runs(request).defer(None))
    return followed(dossier, request.study, seen, periods)


def _rename(request: StudyRequest, visit: Visit) -> None:
    name = " ".join(printable(request.POST["name"]).split())[:200]
    if not name:
        messages.error(request, say("A place needs a name."))
    elif request.study.places.filter(pk=visit.known_place_id or 0).exclude(name=name).update(name=name):
        Visit.objects.filter(pk=visit.pk).update(title=name)
        add_event(visit, request.user, [Change.RENAMED(name=name)])


def _release(request: StudyRequest, visit: Visit) -> None:
    if request.role != Role.COORDINATOR:
        raise PermissionDenied(say("Only a coordinator chooses what the public sees."))
    released = {name: value for name, value in present_values(visit).items() if name in request.POST.getlist("shown")}
    if released != visit.released:
        Visit.objects.filter(pk=visit.pk).update(released=released)
        add_event(visit, request.user, [Change.RELEASED()])
    messages.success(request, say("The public page shows what you ticked."))


def _saved_repair(request: StudyRequest, visit: Visit) -> RepairForm:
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

"""Lee's controlled route: draw the stressors, and tick who was stressed at which."""

from django.db import transaction
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from ingest.labels.forms import RouteForm, StressorForm
from ingest.labels.models import Stressor
from ingest.labels.sources import label_route
from ingest.labels.views import added
from ingest.shapes import to_django
from ingest.studies.access import StudyRequest, coordinators_only
from ingest.studies.models import Participant
from ingest.studies.refusals import refusals_shown
from ingest.studies.registry import lock
from ingest.trips.area_map import drawing_map


@coordinators_only
def route(request: StudyRequest) -> HttpResponse:
    study, ticking = request.study, "first_date" in request.POST
    form, dates = StressorForm(None if ticking else request.POST or None), RouteForm(request.POST if ticking else None)
    if form.is_valid():
        with transaction.atomic():
            name, area = form.cleaned_data["name"], to_django(form.cleaned_data["area"])
            if not lock(study).stressors.filter(name=name, area__equals=area).exists():
                study.stressors.create(name=name, area=area)
        return redirect("route", study.slug)
    people = list(study.participants.all())
    if ticking:
        with transaction.atomic():
            for stressor in study.stressors.all():
                _tick(stressor, people, request.POST)
    if dates.is_valid():
        with refusals_shown(request):
            return added(request, label_route(study, **dates.cleaned_data))
    stressors = list(study.stressors.prefetch_related("stressed"))
    context = {"form": form, "dates": dates, "people": people, "stressors": stressors}
    return render(request, "labels/route.html", context | {"area_map": drawing_map(study, stressors)})


def _tick(stressor: Stressor, people: list[Participant], sent: QueryDict) -> None:
    """Save who was stressed at the stressor. Only changed boxes count, so that concurrent edits are kept."""
    ticked, was = (set(sent.getlist(f"{prefix}-{stressor.pk}")) for prefix in ("stressor", "was"))
    changed = [person for person in people if "seen" not in sent or str(person.pk) in ticked ^ was]
    stressor.stressed.add(*(person for person in changed if str(person.pk) in ticked and not person.withdrawn))
    stressor.stressed.remove(*(person for person in changed if str(person.pk) not in ticked))


@coordinators_only
@require_POST
def delete_stressor(request: StudyRequest, pk: int) -> HttpResponse:
    get_object_or_404(request.study.stressors, pk=pk).delete()
    return redirect("route", request.study.slug)

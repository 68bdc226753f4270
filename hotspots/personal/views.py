"""A participant's screens. Each does one thing."""

import json
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.gis.db.models import Extent
from django.core.exceptions import BadRequest
from django.http import FileResponse, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from analysis.errors import Refusal
from hotspots.personal import pieces
from hotspots.personal.copy import copy_of
from hotspots.personal.gate import OwnRequest, awaited_consent, by_link, takes_part, while_taking_part
from hotspots.personal.routes import HOME_RADIUS_M, area_around, fixes_of, recent_routes
from hotspots.personal.verdicts import news_of_files, verdicts_for
from hotspots.privacy.erasing import add_own_zone
from hotspots.streets.views import streets_in_view
from ingest.labels.adding import add_mark, marks_changed
from ingest.labels.models import Label
from ingest.studies.basemap import basemap_for
from ingest.studies.models import Participant
from ingest.studies.refusals import refusals_shown
from ingest.trips.models import SERIES
from ingest.uploads.receiving import received

_MOST_ZONES = 5
_REASONS = ["Traffic", "Crossing the street", "Uneven or steep ground", "A narrow or crowded way", "Something else"]


class _MarkForm(forms.Form):
    reason = forms.ChoiceField(
        label="What troubled you there?", choices=[(each, each) for each in _REASONS], widget=forms.RadioSelect
    )
    words = forms.CharField(
        label="Tell us more, if you like", required=False, max_length=300, widget=forms.Textarea({"rows": 2})
    )


class _HomeForm(forms.Form):
    lat = forms.FloatField(min_value=-80, max_value=84, widget=forms.HiddenInput)
    lon = forms.FloatField(min_value=-180, max_value=180, widget=forms.HiddenInput)
    hidden = forms.IntegerField(widget=forms.HiddenInput)


@by_link
def home(request: OwnRequest) -> HttpResponse:
    participant = request.participant
    is_working, news = news_of_files(participant)
    context = {"awaited": awaited_consent(participant), "takes_part": takes_part(participant), "is_working": is_working}
    return _page(request, "home", news=news, verdicts=verdicts_for(participant), **context)


@by_link
def consent(request: OwnRequest) -> HttpResponse:
    participant, awaited = request.participant, awaited_consent(request.participant)
    if request.method == "POST":
        if not awaited or request.POST.get("version") == str(awaited.number):
            if awaited:
                participant.agreements.get_or_create(consent=awaited)
                _own_row(request).filter(consented=None).update(consented=timezone.localdate())
            return redirect("own-page", request.token)
        messages.warning(request, "The text has just changed. Please read it again.")
    return _page(request, "consent", consent=participant.study.consents.first(), awaited=awaited)


@while_taking_part
def send(request: OwnRequest) -> HttpResponse:
    """The page's script sends pieces. Without it, the form still works."""
    if request.method == "POST":
        with refusals_shown(request):
            pieces.store_own(request.participant, [*map(received, request.FILES.getlist("files"))] or [received(None)])
            return redirect("own-page", request.token)
    return _page(request, "send")


@while_taking_part
@require_POST
def piece(request: OwnRequest) -> HttpResponse:
    """With a `key` and an `offset`, the body is a piece. Without, it lists the files that are now whole."""
    try:
        if key := request.GET.get("key"):
            have = pieces.add_piece(request.participant, key, int(request.GET["offset"]), request.body)
            return JsonResponse({"have": have})
        listed = [(str(key), str(name), int(size)) for key, name, size in json.loads(request.body)]
    except Refusal as refusal:
        return JsonResponse({"problem": str(refusal)})
    except (KeyError, OverflowError, RecursionError, TypeError, ValueError):
        raise BadRequest("This is neither a piece nor a list of files.") from None
    try:
        pieces.put_together(request.participant, listed)
    except Refusal as refusal:
        return JsonResponse({"problem": str(refusal)})
    return JsonResponse({})


@while_taking_part
def trips(request: OwnRequest) -> HttpResponse:
    return _page(request, "trips", trips=recent_routes(request.participant).defer("line", *SERIES))


@while_taking_part
def route(request: OwnRequest, pk: int) -> HttpResponse:
    trip = get_object_or_404(recent_routes(request.participant), pk=pk)
    margin = timedelta(minutes=1)
    marks = request.participant.labels.filter(source=Label.Source.MARK, start__range=(trip.start - margin, trip.end))
    if (doomed := request.POST.get("remove", "")).isdecimal():
        if marks.filter(pk=doomed[:18]).delete()[0]:
            marks_changed(request.participant.study)
        return redirect("own-route", request.token, pk)
    view = {"fixes": fixes_of(trip), "start": trip.start.timestamp(), "timezone": request.participant.study.timezone}
    return _page(request, "route", trip=trip, marks=marks, view=view | {"basemap": _basemap(request)})


@while_taking_part
def mark(request: OwnRequest, pk: int) -> HttpResponse:
    participant, second = request.participant, request.GET.get("second", "")
    trip = get_object_or_404(recent_routes(participant).defer("line", *SERIES), pk=pk)
    if not second.isdecimal() or int(second[:9]) >= trip.windows:
        return redirect("own-route", request.token, pk)
    form, time = _MarkForm(request.POST or None), trip.start + timedelta(seconds=int(second[:9]))
    if form.is_valid():
        add_mark(participant.study, participant.code, time, ": ".join(filter(None, form.cleaned_data.values())))
        messages.success(request, "Thank you. Your mark is saved.")
        return redirect("own-route", request.token, pk)
    return _page(request, "mark", trip=trip, form=form, time=time)


@by_link
def hide_home(request: OwnRequest) -> HttpResponse:
    """The areas are never shown again: a lost sheet must not lead to the door."""
    participant = request.participant
    form = _HomeForm(request.POST or None, initial={"hidden": participant.zones.count()})
    if form.is_valid():
        if participant.zones.count() >= _MOST_ZONES:
            messages.error(request, "No more areas can be hidden here. Please ask the study's coordinator.")
            return redirect("own-page", request.token)
        if participant.zones.count() == form.cleaned_data.pop("hidden"):  # Else this is a second tap.
            add_own_zone(participant, area_around(**form.cleaned_data))
        messages.success(request, "The area is hidden. It is left out of all your routes, old and new.")
        return redirect("own-page", request.token)
    box = recent_routes(participant).aggregate(box=Extent("line"))["box"]
    box = box or participant.study.streets.aggregate(box=Extent("line"))["box"] or (-150, -55, 170, 70)
    view = {"basemap": _basemap(request), "bounds": [box[1::-1], box[:1:-1]], "radius_m": HOME_RADIUS_M}
    return _page(request, "hide", form=form, view=view)


@by_link
def streets(request: OwnRequest) -> HttpResponse:
    return streets_in_view(request, request.participant.study)


@by_link
def data(request: OwnRequest) -> HttpResponseBase:
    with refusals_shown(request):
        stream = copy_of(request.participant, whole=False)
        _log(request, "Exported their own data")
        return FileResponse(stream, as_attachment=True, filename="my-data.zip")
    return redirect("own-page", request.token)


@by_link
def leave(request: OwnRequest) -> HttpResponse:
    """Only a request: whoever finds a sheet must not be able to delete its owner's data."""
    if request.method != "POST":
        return _page(request, "leave")
    leaves = "stay" not in request.POST
    if (
        _own_row(request)
        .filter(asked_to_withdraw__isnull=leaves)
        .update(asked_to_withdraw=timezone.now() if leaves else None)
    ):
        _log(request, "Asked to withdraw" if leaves else "Chose to stay")
    return redirect("own-page", request.token)


def _page(request: OwnRequest, name: str, **context: Any) -> HttpResponse:
    return render(request, f"personal/{name}.html", context | {"me": request.participant, "token": request.token})


def _own_row(request: OwnRequest) -> Any:
    return Participant.objects.filter(pk=request.participant.pk, withdrawn=None)


def _log(request: OwnRequest, action: str) -> None:
    request.participant.study.log.create(actor=f"Participant {request.participant.code}", action=action)


def _basemap(request: OwnRequest) -> dict[str, str]:
    return basemap_for(request.participant.study) | {"streets": reverse("own-streets", args=[request.token])}

"""A participant's maps: their recent routes, the moments that they mark, and hiding their home."""

from datetime import timedelta

from django import forms
from django.contrib import messages
from django.contrib.gis.db.models import Extent
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from hotspots.erasure.removal import add_own_zone
from hotspots.personal.gate import OwnRequest, by_link, while_taking_part
from hotspots.personal.page import own_page
from hotspots.personal.routes import HOME_RADIUS_M, area_around, fixes_of, recent_routes
from hotspots.streets.views import streets_in_view
from ingest.labels.models import Label
from ingest.labels.sources import add_mark, marks_changed
from ingest.studies.basemap import basemap_for
from ingest.trips.models import SERIES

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


@while_taking_part
def trips(request: OwnRequest) -> HttpResponse:
    return own_page(request, "trips", trips=recent_routes(request.participant).defer("line", *SERIES))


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
    return own_page(request, "route", trip=trip, marks=marks, view=view | {"basemap": _basemap(request)})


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
    return own_page(request, "mark", trip=trip, form=form, time=time)


@by_link
def hide_home(request: OwnRequest) -> HttpResponse:
    """Let a participant hide the area around their home.

    Hidden areas are never displayed again, or whoever found a lost sheet could see where its owner lives.
    """
    participant = request.participant
    form = _HomeForm(request.POST or None, initial={"hidden": participant.zones.count()})
    if form.is_valid():
        if participant.zones.count() >= _MOST_ZONES:
            messages.error(request, "No more areas can be hidden here. Please ask the study's coordinator.")
            return redirect("own-page", request.token)
        if participant.zones.count() == form.cleaned_data.pop("hidden"):  # Otherwise this is a repeated submit.
            add_own_zone(participant, area_around(**form.cleaned_data))
        messages.success(request, "The area is hidden. It is left out of all your routes, old and new.")
        return redirect("own-page", request.token)
    box = recent_routes(participant).aggregate(box=Extent("line"))["box"]
    box = box or participant.study.streets.aggregate(box=Extent("line"))["box"] or (-150, -55, 170, 70)
    view = {"basemap": _basemap(request), "bounds": [box[1::-1], box[:1:-1]], "radius_m": HOME_RADIUS_M}
    return own_page(request, "hide", form=form, view=view)


@by_link
def streets(request: OwnRequest) -> HttpResponse:
    return streets_in_view(request, request.participant.study)


def _basemap(request: OwnRequest) -> dict[str, str]:
    return basemap_for(request.participant.study) | {"streets": reverse("own-streets", args=[request.token])}

"""Coordinator pages for printing sheets, and downloading all of a participant's data."""

import segno
from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from analysis.messages import say
from hotspots.personal.data_copy import copy_of
from hotspots.personal.secret_links import personal_path
from ingest.accounts.credentials import site_address
from ingest.phones.addresses import phone_path, revoke_addresses
from ingest.phones.app_setup import setup_links
from ingest.privacy.actions import Action
from ingest.privacy.log import record
from ingest.studies.access import StudyRequest, coordinators_only
from ingest.studies.models import Participant
from ingest.studies.refusals import refusals_shown


@coordinators_only
def sheets(request: StudyRequest) -> HttpResponse:
    """Print sheets with new links, or revoke links. A link is shown only once, as only its hash is stored."""
    people = request.study.participants.filter(withdrawn=None)
    if request.method != "POST":
        return render(request, "personal/sheets.html", {"without": people.filter(links=None), "total": people.count()})
    if (pk := request.POST.get("participant", "")).isdecimal():
        chosen = [get_object_or_404(people, pk=pk[:18])]
        if "revoke" in request.POST or "revoke_phone" in request.POST:
            _revoke(request, chosen[0])
            return redirect(chosen[0])
    else:
        chosen = list(people if "everybody" in request.POST else people.filter(links=None))
    base = site_address(request)
    record(
        request,
        Action.MADE_LINKS(participants=[person.code for person in chosen]) if chosen else Action.MADE_NO_LINKS(),
    )
    printed = [_sheet(person, base) for person in chosen]
    is_local = any(host in base for host in ("//127.0.0.1", "//localhost"))
    return render(request, "personal/sheets.html", {"printed": printed, "is_local": is_local, "total": people.count()})


def _sheet(person: Participant, base: str) -> dict[str, object]:
    path = personal_path(person)
    app_link = setup_links(base + phone_path(person, path.split("/")[2]))["owntracks"]
    page, app = (
        segno.make(link, error=error).svg_data_uri(scale=6, light="#fff")
        for link, error in ((base + path, "m"), (app_link, "l"))
    )
    return {"participant": person, "link": base + path, "picture": page, "app_link": app_link, "app_picture": app}


def _revoke(request: StudyRequest, person: Participant) -> None:
    """A sheet has the phone's address on it too, so that goes with the links."""
    revoke_addresses(person)
    if "revoke" in request.POST:
        person.links.all().delete()
        record(request, Action.REVOKED_LINKS(participant=person.code))
        words = say("Their sheets no longer open anything. If they stay, they need a new one, also for their phone.")
    else:
        record(request, Action.REVOKED_PHONE_ADDRESSES(participant=person.code))
        words = say("Their phone's positions are refused until they set it up again on their page.")
    messages.success(request, words)


@coordinators_only
def whole_data(request: StudyRequest, pk: int) -> HttpResponseBase:
    participant = get_object_or_404(request.study.participants, pk=pk)
    with refusals_shown(request):
        stream = copy_of(participant, whole=True)
        record(request, Action.EXPORTED_PERSON(participant=participant.code))
        return FileResponse(stream, as_attachment=True, filename=f"participant-{pk}.zip")
    return redirect(participant)

"""What a participant can do with their link, and what its finder cannot."""

import io
import json
import logging
import zipfile
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from analysis.recording import Recording, Signal
from analysis.simulation.device_files import e4_zip, gpx
from hotspots.erasure.removal import withdraw
from hotspots.personal.models import Agreement, PersonalLink, Piece
from hotspots.personal.secret_links import personal_path
from hotspots.site.configuration.logs import WithoutValues
from ingest.studies.registry import enrol
from tests.support.devices import embraceplus
from tests.support.files import METRE, START, eda_recording, northward
from tests.support.jobs import upload, work_off

E4, GPX = e4_zip(eda_recording(onsets=[300])), gpx(northward())
phone = Client(enforce_csrf_checks=True)


@pytest.fixture
def link(cast):
    return personal_path(cast.participant)


def send(link, **files):
    answer = phone.post(link + "send/", {"files": [SimpleUploadedFile(*each) for each in files.items()]})
    work_off()
    return answer


def test_a_link_is_in_no_table_and_no_log(link):
    token = link.split("/")[2]
    assert token not in str(list(PersonalLink.objects.values()))
    record = logging.makeLogRecord({"msg": "Internal Server Error: %s", "args": (link + "send/",)})
    assert WithoutValues().format(record) == "Internal Server Error: /me/…/send/"


def test_nothing_is_taken_before_consent_and_each_version_is_recorded(cast, link):
    for version, text in enumerate(["We keep <b>routes</b>.", "We keep them for a year."], start=1):
        cast.coordinator.post("/studies/town/consent/", {"text": text})
        send(link, **{f"{version}.gpx": gpx(northward(version * 10))})
        assert cast.study.uploads.count() == version - 1
        assert text.replace("<", "&lt;").replace(">", "&gt;") in phone.get(link + "consent/").text
        assert "has just changed" in phone.post(link + "consent/", {"version": version - 1}).text
        phone.post(link + "consent/", {"version": version})
        send(link, **{f"{version}.gpx": gpx(northward(version * 10))})
    assert list(Agreement.objects.values_list("consent__number", flat=True)) == [1, 2]
    assert (cast.study.uploads.count(), cast.study.participants.get().consented) == (2, timezone.localdate())


def test_pieces_that_are_lost_or_repeated_still_give_the_file(cast, link):
    def piece(offset, size=4000):
        url = f"{link}piece/?key=a&offset={offset}"
        return phone.post(url, GPX[offset : offset + size], "application/octet-stream").json()["have"]

    def finish():
        return phone.post(link + "piece/", json.dumps([["a", "walk.gpx", len(GPX)]]), "text/plain").json()

    assert [piece(0), piece(0), piece(8000), piece(4000), piece(0, 0)] == [4000, 4000, 4000, 8000, 8000]
    assert "not arrived whole" in finish()["problem"]
    piece(8000, len(GPX))
    assert finish() == finish() == {}
    assert (cast.participant.uploads.get().file().data, Piece.objects.count()) == (GPX, 0)


def test_files_sent_by_a_link_touch_nobody_else(cast, link):
    other = enrol(cast.study, "P02")
    tables = {"participants.csv": b"code\nP09\n", "labels.csv": b"participant,start,end,label\nP02,1,2,calm\n"}
    send(link, **tables, **{"P02.avro": embraceplus(wearer="P02")})
    assert (cast.study.participants.count(), other.uploads.count(), other.labels.count()) == (2, 0, 0)


def test_the_page_says_whether_a_day_worked(link):
    send(link, band=E4)
    assert "We have no route for this day" in phone.get(link).text
    send(link, walk=GPX, off=e4_zip(Recording(Signal(START + 86_400, 4, np.zeros(2400)))), notes=b"?")
    page = phone.get(link).text
    assert all(words in page for words in ("23 April worked", "not on your wrist", "could not read notes"))


def test_a_mark_becomes_a_label_and_a_route_shows_no_stress(cast, link):
    send(link, band=E4, walk=GPX)
    route = f"{link}trips/{cast.participant.trips.get().pk}/"
    assert set(phone.get(route).context["view"]) == {"fixes", "start", "timezone", "basemap"}
    for _ in range(2):
        phone.post(route + "mark/?second=200", {"reason": "Traffic", "words": "A lorry"})
    mark = cast.participant.labels.get()
    assert (mark.source, mark.note, mark.start.timestamp()) == ("mark", "Traffic: A lorry", START + 190)
    phone.post(route, {"remove": mark.pk})
    assert not cast.participant.labels.exists()


def own_data(client, url):
    archive = zipfile.ZipFile(io.BytesIO(b"".join(client.get(url).streaming_content)))
    located = pd.read_csv(archive.open("trips/20240423T101500.csv")).lat.count()
    return located, sorted(name.partition("-")[2] for name in archive.namelist() if name.startswith("files/"))


def test_an_old_route_is_closed_to_the_link_even_if_a_track_is_sent_again(cast, link):
    send(link, band=E4, walk=GPX)
    assert own_data(phone, link + "data.zip") == (600, ["band"])
    cast.study.uploads.update(created=timezone.now() - timedelta(days=3, hours=1))
    send(link, again=gpx(northward(20)))
    assert phone.get(f"{link}trips/{cast.participant.trips.get().pk}/").status_code == 404
    assert own_data(phone, link + "data.zip") == (0, ["band"])
    assert phone.get(link + "home/").context["view"]["bounds"][0][0] == -55
    whole = own_data(cast.coordinator, f"/studies/town/participants/{cast.participant.pk}/data.zip")
    assert whole == (600, ["again", "band", "walk"])


def test_a_hidden_home_hides_only_their_own_positions_for_good(cast, link):
    send(link, band=E4, walk=GPX)
    neighbour = enrol(cast.study, "P02")
    upload(neighbour, "band", e4_zip(eda_recording(start=START + 9000, level=3, seed=1)))
    upload(neighbour, "walk", gpx(northward(start=START + 9000)))
    for _ in range(2):
        phone.post(link + "home/", {"lat": 47, "lon": 8, "hidden": 0})
    for _ in ("at once", "scored again"):
        assert 250 < (np.nanmin(cast.participant.trips.get().lat) - 47) / METRE < 470
        work_off()
    assert "23 April worked" in phone.get(link).text
    assert (neighbour.trips.get().located_windows, cast.study.zones.count()) == (600, 1)


def test_leaving_is_a_request_and_a_withdrawal_closes_the_link(cast, link):
    send(link, band=E4)
    phone.post(link + "home/", {"lat": 47, "lon": 8, "hidden": 0})
    phone.post(link + "piece/?key=a&offset=0", b"half", "text/plain")
    phone.post(link + "leave/")
    send(link, walk=GPX)
    assert cast.study.uploads.count() == 1
    assert "Asks to withdraw" in cast.coordinator.get("/studies/town/overview/").text
    withdraw(cast.participant)
    assert (phone.get(link).status_code, Piece.objects.count(), cast.study.zones.count()) == (404, 0, 0)

"""Files that appear in a folder or a bucket: late, changed, half written, or somebody's who has left."""

import os
import threading
from datetime import date
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from botocore.client import BaseClient
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from analysis.messages import wording_of
from analysis.simulation.device_files import e4_zip, gpx
from hotspots.erasure.removal import withdraw
from hotspots.overview.codes import rename
from hotspots.runs.study_status import study_status
from ingest.sources import look_job, stores
from ingest.sources.faults import Fault
from ingest.sources.keys import Key, encrypted
from ingest.sources.look_job import look_at
from ingest.sources.models import SeenFile, Source
from ingest.sources.watching import start_due_looks, try_source, watch
from ingest.studies.registry import enrol, lend
from ingest.uploads.corrections import change
from ingest.uploads.originals import discard
from tests.support.buckets import KEY, SECRET, portal_path, s3_bucket
from tests.support.cluster import free_port
from tests.support.devices import embraceplus
from tests.support.files import START, eda_recording, northward, unzipped
from tests.support.jobs import work_off
from tests.support.outages import failing

PAGE = "/studies/town/sources/"


@pytest.fixture(scope="module")
def server():
    port = free_port()
    with s3_bucket(port, "portal") as bucket:
        yield f"http://127.0.0.1:{port}", bucket


@pytest.fixture
def bucket(server, monkeypatch):
    monkeypatch.setattr(stores, "_PAGE_SIZE", 2)
    server[1].objects.delete()
    return server[1]


def watched(study, address, server="", adds_new=True):
    source = Source(study=study, address=str(address), server=server, adds_new=adds_new)
    try_source(source, Key(KEY, SECRET))
    return watch(source, "test")


@pytest.fixture
def folder(cast, tmp_path):
    watched(cast.study, tmp_path)
    return tmp_path


def put(folder, path, data):
    (folder / path).parent.mkdir(parents=True, exist_ok=True)
    (folder / path).write_bytes(data.encode() if isinstance(data, str) else data)


def look():
    found = look_at(Source.objects.get())
    work_off()
    return found


def trips(study):
    return sorted(study.participants.exclude(trips=None).values_list("code", "trips__windows"))


def test_a_bucket_s_files_are_taken_once_in_any_order_and_it_is_only_read(cast, server, bucket, monkeypatch):
    def add(number):
        data = embraceplus(START + 100 * number, wearer="0007", level=1 + number / 100)
        bucket.put_object(Key=portal_path("0007", f"{number}.avro"), Body=data)

    for number in (4, 0, 2):
        add(number)
    bucket.put_object(Key=portal_path("0007", "a.csv").replace("raw_data/v6", "digital_biomarkers/x"), Body=b"a")
    bucket.put_object(Key="v2/566/1/1/metadata/list.csv", Body=b"a")
    bucket.put_object(Key=portal_path("0009", "9.avro").replace("/1/1/", "/1/10/"), Body=embraceplus(wearer="0009"))
    watched(cast.study, "s3://portal/v2/566/1/1", server[0])
    assert look().stored == 3
    for number in (3, 1):
        add(number)
    calls, real = [], BaseClient._make_api_call
    monkeypatch.setattr(BaseClient, "_make_api_call", lambda *given: calls.append(given[1]) or real(*given))
    assert [look().stored, look().stored] == [2, 0]
    assert sorted(calls) == ["GetObject"] * 2 + ["ListObjectsV2"] * 8
    assert trips(cast.study) == [("0007", 500)]
    assert study_status(cast.study)["failed"] == 0


def test_a_look_at_known_files_reads_none_and_asks_the_database_no_more(cast, folder, monkeypatch):
    counts = []
    for number in range(2):
        for day in range(1 + 9 * number):
            put(folder, f"P01/{number}-{day}.gpx", gpx(northward(5, START + 99 * day + 9999 * number)))
        look_at(Source.objects.get())
        with monkeypatch.context() as patch, CaptureQueriesContext(connection) as queries:
            patch.delattr(stores._Folder, "read")
            look_at(Source.objects.get())
        counts.append(len(queries))
    assert counts[0] == counts[1]
    discard(cast.study.uploads.first())
    assert (look().stored, cast.study.uploads.count()) == (0, 10)


def test_a_file_that_was_cut_off_or_has_grown_replaces_its_earlier_version(cast, folder):
    for data in (e4_zip(eda_recording(300))[:999], e4_zip(eda_recording(300)), e4_zip(eda_recording(600))):
        put(folder, "P01/band.zip", data)
        look()
        assert cast.study.uploads.get().file().data == data
    os.utime(folder / "P01/band.zip", (5, 5))
    assert (look().stored, trips(cast.study), study_status(cast.study)["failed"]) == (0, [("P01", 600)], 0)
    put(folder, "P01/band.zip", e4_zip(eda_recording(200, start=START + 86_400)))
    look()
    assert trips(cast.study) == [("P01", 200), ("P01", 600)]


def test_a_file_is_left_while_it_is_being_written(cast, folder, settings, monkeypatch):
    data, settings.STILL_S = gpx(northward()), 3
    put(folder, "P01/walk.gpx", data[:5000])
    put(folder, "P01/other.gpx.part", data[:5000])
    with monkeypatch.context() as patch:
        patch.setattr(look_job.time, "sleep", lambda seconds: seconds and put(folder, "P01/walk.gpx", data))
        assert look().stored == 0
    os.utime(folder / "P01/walk.gpx", (5, 5))
    assert (look().stored, cast.study.uploads.get().size) == (1, len(data))


def test_the_loose_files_of_an_export_may_come_one_by_one(cast, folder):
    parts = unzipped(e4_zip(eda_recording(300))) | {"TEMP.csv": f"{START}.0\n4.0\n" + "31.5\n" * 1200}
    for name in ("TEMP.csv", "EDA.csv", *(parts.keys() - {"TEMP.csv", "EDA.csv"})):
        put(folder, f"P01/monday/{name}", parts[name])
        look()
    assert unzipped(cast.study.uploads.get().file().data) == parts
    assert (trips(cast.study), study_status(cast.study)["failed"]) == ([("P01", 300)], 0)


@pytest.mark.parametrize("tie", ["code", "renamed", "assigned", "loan"])
def test_files_follow_their_wearer_until_they_withdraw(cast, tmp_path, tie):
    def add(number):
        data = embraceplus(START + 100 * number, wearer="0007", level=1 + number / 100)
        put(tmp_path, portal_path("0007", f"{number}.avro"), data)
        return look().stored

    person = enrol(cast.study, "0007") if tie in ("code", "renamed") else cast.participant
    if tie == "loan":
        lend(person, "3YK3K15223", date(2024, 4, 1), date(2024, 4, 30))
    watched(cast.study, tmp_path, adds_new=False)
    add(0)
    if tie == "assigned":
        change(cast.study.uploads.get(), participant=person)
    elif tie == "renamed":
        rename(person, "P77")
    Source.objects.update(adds_new=True)
    people = cast.study.participants.count()
    assert (add(1), person.uploads.count()) == (1, 2)
    cast.study.participants.filter(pk=person.pk).update(asked_to_withdraw=timezone.now())
    assert add(2) == 0
    cast.study.participants.update(asked_to_withdraw=None)
    assert look().stored == 1
    withdraw(person)
    assert "0007" not in str(list(SeenFile.objects.values("path", "export", "problem")))
    SeenFile.objects.all().delete()
    assert (add(3), cast.study.uploads.count(), cast.study.participants.count()) == (0, 0, people)


def test_a_failing_storage_or_source_loses_nothing_and_shows_its_cause(cast, tmp_path):
    put(tmp_path, "drop/P01/walk.gpx", gpx(northward()))
    watched(cast.study, tmp_path / "drop")
    with failing("save"):
        assert "was not stored" in look().faults[0]
    (tmp_path / "drop").rename(tmp_path / "away")
    look()
    assert "Is its disk mounted?" in cast.coordinator.get("/studies/town/overview/").text
    (tmp_path / "away").rename(tmp_path / "drop")
    Source.objects.update(next_look=None)
    start_due_looks()
    assert study_status(cast.study)["pending"] == 0
    work_off()
    assert (cast.study.uploads.count(), Source.objects.get().failing_since) == (1, None)


def test_the_page_names_only_what_the_operator_allows(cast, tmp_path, settings):
    def answer(**fields):
        return cast.coordinator.post(PAGE, fields, follow=True).text

    put(tmp_path, "other/P01/walk.gpx", gpx(northward()))
    (tmp_path / "town").mkdir()
    (tmp_path / "town/P02").symlink_to(tmp_path / "other/P01")
    (tmp_path / "town/P01.gpx").symlink_to(tmp_path / "other/P01/walk.gpx")
    settings.WATCHABLE = [f"{tmp_path}/{{study}}"]
    for address in (tmp_path / "other", tmp_path / "town/../other", tmp_path / "town/P02"):
        assert "has not allowed" in answer(address=address)
    unlisted = f"http://127.0.0.1:{free_port()}"
    assert "has not allowed" in answer(address="s3://portal", server=unlisted, key=KEY, secret=SECRET)
    assert "no file yet" in answer(address=tmp_path / "town")
    assert look().stored == 0
    settings.WATCHABLE = []
    assert wording_of(look().faults[0]) is Fault.NOT_ALLOWED


def test_the_secret_is_encrypted_and_never_shown(cast, server, bucket, settings, caplog):
    settings.WATCHABLE, fields = [server[0]], {"server": server[0], "key": KEY, "secret": SECRET}
    bucket.put_object(Key="P01/walk.gpx", Body=gpx(northward()))
    pages = [
        cast.coordinator.post(PAGE, fields | more, follow=True).text
        for more in ({"address": "s3://absent"}, {"address": "s3://portal", "try": "yes"})
    ]
    assert ("has no bucket absent" in pages[0], "Files there: 1." in pages[1], Source.objects.count()) == (1, 1, 0)
    assert "needs an access key" in cast.coordinator.post(PAGE, {"address": "s3://portal", "server": server[0]}).text
    pages.append(cast.coordinator.post(PAGE, fields | {"address": "s3://portal"}, follow=True).text)
    assert look().stored == 1
    assert SECRET not in str([pages, list(Source.objects.values()), list(cast.study.log.values()), caplog.text])
    settings.SECRET_KEY = "another installation's"
    assert wording_of(look().faults[0]) is Fault.KEY_LOST


@pytest.mark.parametrize(
    ("status", "code", "fault"),
    [
        (403, "InvalidAccessKeyId", Fault.KEY_REFUSED),
        (403, "AccessDenied", Fault.DENIED),
        (200, "", Fault.SERVER_ERROR),
    ],
)
def test_a_server_s_refusal_is_named_without_its_own_words(cast, status, code, fault):
    class Refusing(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(f"<Error><Code>{code}</Code><Message>{KEY}</Message></Error>".encode() if code else b"<a")

    with HTTPServer(("127.0.0.1", 0), Refusing) as refusing:
        threading.Thread(target=refusing.serve_forever, args=[0.01], daemon=True).start()
        server, key = f"http://127.0.0.1:{refusing.server_port}", encrypted(Key(KEY, SECRET))
        cast.study.sources.create(address="s3://portal/", server=server, encrypted_key=key)
        (found,) = look().faults
        refusing.shutdown()
    assert (wording_of(found), KEY in found) == (fault, False)

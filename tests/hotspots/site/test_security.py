import logging
import os
import resource
import subprocess
import sys

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from hotspots.site.configuration.logs import WithoutValues
from hotspots.site.web import limits
from ingest.accounts.credentials import sign_in_path
from tests.support.outages import stored_files
from tests.support.paths import ROOT


def test_production_settings_pass_djangos_check():
    command = [
        sys.executable,
        "-m",
        "django",
        "check",
        "--deploy",
        "--fail-level=WARNING",
        "--settings=hotspots.site.settings",
    ]
    subprocess.run(command, env=os.environ | {"STRESSMAP_URL": "https://maps.example.org"}, cwd=ROOT, check=True)


def test_pages_forbid_foreign_scripts_and_caching(cast):
    headers = cast.planner.get("/studies/town/").headers
    assert "default-src 'self'" in headers["Content-Security-Policy"]
    assert "no-store" in headers["Cache-Control"]


def test_guessing_locks_the_account_but_not_its_link_or_other_accounts(cast):
    for user in User.objects.all():
        user.set_password("kerbs and crossings")
        user.save()

    def sign_in(username, password):
        return Client().post("/sign-in/", {"username": username, "password": password}).status_code

    assert [sign_in("investigator", "kerbs and crossings") for _ in range(7)] == [302] * 7
    assert [sign_in("planner", "guess") for _ in range(6)] == [200] * 5 + [429]
    assert sign_in("ｐlanner ", "kerbs and crossings") == 429
    assert sign_in("coordinator", "kerbs and crossings") == 302
    assert Client().post(sign_in_path(User.objects.get(username="planner"))).url == "/studies/town/"
    assert [sign_in(f"name-{number}", "guess") for number in range(30)][-1] == 429


def test_too_many_requests_are_refused_for_a_minute(cast, settings, monkeypatch):
    settings.REQUESTS_A_MINUTE = 3
    monkeypatch.setattr(limits, "current_minute", lambda: 1)
    assert [cast.planner.get("/").status_code for _ in range(4)] == [200, 200, 200, 429]
    monkeypatch.setattr(limits, "current_minute", lambda: 2)
    assert cast.planner.get("/").status_code == 200


def test_a_body_past_the_limit_is_refused_unread(cast):
    assert cast.coordinator.post("/studies/town/uploads/", CONTENT_LENGTH=str(2**31)).status_code == 413
    assert cast.anonymous.post("/sign-in/", CONTENT_LENGTH=str(2**20)).status_code == 401


@pytest.mark.parametrize("size", [2 * 10**6, 4 * 10**6], ids=["held in memory", "spooled to disk"])
def test_a_full_disk_refuses_the_upload_and_leaves_no_half(cast, size, settings, tmp_path):
    """A limit on file size makes the system refuse a write in mid-file, as a full disk does."""
    settings.MEDIA_ROOT = tmp_path
    body = encode_multipart(
        BOUNDARY, {"participant": cast.participant.pk, "files": SimpleUploadedFile("e4.zip", bytes(size))}
    )
    limit = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, limit[1]))
    try:
        answer = cast.coordinator.generic(
            "POST", "/studies/town/uploads/", body, MULTIPART_CONTENT, headers={"X-Batch": "1"}
        )
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limit)
    assert "Keep your copy" in answer.text
    assert not cast.study.uploads.exists()
    assert not stored_files()


def test_a_logged_error_keeps_its_place_and_loses_its_values():
    latitude = 47 + 0.1234
    try:
        raise ValueError(latitude)
    except ValueError:
        text = WithoutValues().format(logging.makeLogRecord({"exc_info": sys.exc_info()}))
    assert "test_security.py" in text
    assert "47.1234" not in text

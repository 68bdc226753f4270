from dataclasses import replace

import numpy as np
import pytest
from django.db import connection

from analysis.simulation.device_files import e4_zip, gpx
from hotspots.runs.visibility import latest_run
from ingest.accounts.credentials import new_token
from ingest.trips.models import Trip
from tests.support.files import START, eda_recording, northward, pulse_recording
from tests.support.jobs import upload, work_off


def test_the_timeline_of_eight_hours_is_as_small_as_a_screen_and_loses_nothing(cast):
    recording = replace(eda_recording(8 * 3600, onsets=[20_000]), tags=(START + 9000.5,))
    recording.eda.values[4 * 12_345] = 0.5
    upload(cast.participant, "e4.zip", e4_zip(recording))
    upload(cast.participant, "walk.gpx", gpx(northward()))
    address = f"/studies/town/trips/{Trip.objects.get().pk}/timeline.json"

    whole = cast.coordinator.get(address).json()
    seconds, lows, _ = whole["lines"]["raw_eda"]
    assert (len(seconds), min(lows)) == (1000, 0.5)
    assert min(whole["lines"]["clean_eda"][1]) > 1.9
    assert whole["bands"]["buttons"] == [[9000, 9001, "button"]]
    assert [span[2] for span in whole["bands"]["position"]] == ["ok", "no_fix"]
    assert len(whole["bands"]["episodes"]) == 1

    near = cast.coordinator.get(address, {"first": 12_330, "stop": 12_360}).json()
    np.testing.assert_allclose(near["lines"]["raw_eda"][1], recording.eda.values[4 * 12_330 : 4 * 12_360], atol=1e-4)
    assert [span[2] for span in near["bands"]["eda"]] == ["ok"]
    seconds, _, highs = whole["lines"]["evidence"]
    assert seconds[np.nanargmax(np.array(highs, float))] == pytest.approx(20_000, abs=30)


def test_switching_steps_scores_the_trips_again(cast):
    upload(cast.participant, "e4.zip", e4_zip(pulse_recording(200, 80, sway_g=0.2)))
    assert abs(Trip.objects.get().heart_rate[100] - 80) < 2
    cast.coordinator.post("/studies/town/denoising/", {"pulse_tracking": "on"})
    work_off()
    assert abs(Trip.objects.get().heart_rate[100] - 105) < 2


def test_dry_skin_is_named_with_its_remedy_wherever_the_trip_shows(cast):
    dry = replace(pulse_recording(300), eda=eda_recording(300, level=0.01).eda)
    stored = upload(cast.participant, "e4.zip", e4_zip(dry))
    upload(cast.participant, "walk.gpx", gpx(northward(300)))
    pages = [f"trips/{Trip.objects.get().pk}/", f"participants/{cast.participant.pk}/", "days/", "uploads/"]
    for page in [*pages, f"uploads/{stored.pk}/", f"runs/{latest_run(cast.study).pk}/"]:
        text = cast.coordinator.get(f"/studies/town/{page}").text
        assert "None of the signal is usable. The band was worn, but the skin was too dry" in text, page
        assert "Off the wrist" not in text
    token = new_token(cast.study.memberships.get(role="coordinator").user, "test")
    listed = cast.anonymous.get("/api/studies/town/trips", headers={"Authorization": f"Bearer {token}"}).json()
    assert "too dry" in listed["items"][0]["advice"]
    with connection.cursor() as cursor:
        cursor.execute("SELECT mode() WITHIN GROUP (ORDER BY quality), count(evidence) FROM trip_windows")
        assert cursor.fetchone() == ("dry_skin", 0)


def test_a_good_trip_gets_no_advice_and_keeps_its_evidence(cast):
    stored = upload(cast.participant, "e4.zip", e4_zip(eda_recording(onsets=[200])))
    for page in (f"trips/{Trip.objects.get().pk}/", f"uploads/{stored.pk}/"):
        assert "of the signal is usable" not in cast.coordinator.get(f"/studies/town/{page}").text
    with connection.cursor() as cursor:
        cursor.execute("SELECT extract(epoch FROM time) FROM trip_windows ORDER BY evidence DESC NULLS LAST LIMIT 1")
        assert cursor.fetchone()[0] - START == pytest.approx(198, abs=1)

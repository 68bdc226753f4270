from dataclasses import replace

import numpy as np

from analysis.simulation.exports import e4_zip, gpx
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
    assert [span[2] for span in near["bands"]["eda"]] == ["ok", "motion", "ok"]


def test_switching_steps_scores_the_trips_again(cast):
    upload(cast.participant, "e4.zip", e4_zip(pulse_recording(200, 80, sway_g=0.2)))
    assert abs(Trip.objects.get().heart_rate[100] - 80) < 2
    cast.coordinator.post("/studies/town/denoising/", {"pulse_tracking": "on"})
    work_off()
    assert abs(Trip.objects.get().heart_rate[100] - 105) < 2

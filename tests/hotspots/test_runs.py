import io
import math

import numpy as np
import pytest
from django.db import connection
from PIL import Image

from analysis.spatial import selection
from hotspots.runs.models import Run
from hotspots.runs.status import study_status
from ingest.jobs.models import Job
from tests.support.files import small_town
from tests.support.jobs import work_off

QUESTION = {"method": "episodes", "permutations": 99, "seed": 0, "min_stressed_participants": 2}


def ask(client, **answers):
    return client.post("/studies/town/runs/new/", QUESTION | answers)


def test_settled_uploads_give_a_run_with_the_planted_stressor(cast, run):
    features = cast.investigator.get(f"/studies/town/runs/{run.pk}/hotspots.geojson").json()["features"]
    (spot,) = [feature["properties"] for feature in features if feature["properties"]["status"] == "confirmed"]
    assert small_town().distances_to_stressors_m(spot["lat"], spot["lon"]).min() < 20
    assert spot["street"] in small_town().town.streets
    status = study_status(cast.study)
    assert (status["pending"], status["failed"], status["trips"], status["confirmed_hotspots"]) == (0, 0, 12, 1)
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(*) FROM trip_windows")
        assert cursor.fetchone() == (status["windows"],)
    work_off()
    assert Run.objects.count() == 1


def test_the_tile_is_painted_at_the_hotspot_unless_too_few_passed(cast, run):
    spot = run.shown_hotspots()[0]
    for zoom in (15, 18):
        x = (spot.lon + 180) / 360 * 2**zoom
        y = (1 - math.asinh(math.tan(math.radians(spot.lat))) / math.pi) / 2 * 2**zoom
        tile = f"/studies/town/runs/{run.pk}/tiles/rate/{zoom}/{int(x)}/{int(y)}.png"
        pixels = np.asarray(Image.open(io.BytesIO(cast.planner.get(tile).content)))
        red, green, _, alpha = pixels[int(y % 1 * 256), int(x % 1 * 256)]
        assert alpha == 255
        assert red > 2 * int(green)

    cast.study.min_participants = 7
    cast.study.save(update_fields=["min_participants"])
    assert cast.planner.get(tile).status_code == 404
    assert cast.planner.get(f"/studies/town/runs/{run.pk}/place.json?lat={spot.lat}&lon={spot.lon}").json() == {}
    for name in ("hotspots", "segments"):
        assert cast.planner.get(f"/studies/town/runs/{run.pk}/{name}.geojson").json()["features"] == []


@pytest.mark.parametrize("method", ["kde", "getis-ord"])
def test_a_question_is_saved_and_lists_its_choices(cast, run, method):
    cast.study.participants.filter(code__lte="P04").update(attributes={"aid": "walker"})
    address = ask(cast.planner, method=method, weekdays=[0], activities=["walking"], attribute='{"aid": "walker"}').url
    assert "Queued" in cast.planner.get(address).text
    work_off()
    asked, page = Run.objects.first(), cast.planner.get(address).text
    assert (asked.question.method, asked.participants, asked.trip_count) == (method, 4, 4)
    assert all(words in page for words in ("Only on Mon; while walking", "aid: walker", "that the filters exclude"))
    assert ("Gi* classes" in cast.planner.get(f"/studies/town/?run={asked.pk}").text) == (method == "getis-ord")


def test_a_cancelled_run_never_finishes(cast, run):
    address = ask(cast.planner).url
    cast.planner.post(f"{address}cancel/")
    work_off()
    assert "Cancelled" in cast.planner.get(address).text
    assert Run.objects.first().finished is None


def test_a_run_past_the_limit_is_refused_before_it_is_queued(cast, run, monkeypatch):
    monkeypatch.setattr(selection, "MAX_WINDOWS", 1000)
    assert "at most 1,000 windows" in ask(cast.planner).text
    assert not Job.objects.filter(state=Job.State.QUEUED)


def test_comparing_periods_warns_that_a_picked_place_falls_by_itself(cast, run):
    days = "before_first=2025-05-05&before_last=2025-05-05&after_first=2025-05-06&after_last=2025-05-06"
    page = cast.planner.get(f"/studies/town/runs/{run.pk}/hotspots/1/?{days}").text
    assert all(words in page for words in ("cannot tell", "95% interval", "fall by themselves"))

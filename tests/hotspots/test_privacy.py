from pathlib import Path

import numpy as np
import pytest
import shapely
from django.conf import settings
from django.db import connection

from analysis.errors import Refusal
from analysis.geodesy import to_degrees
from analysis.spatial.filters import Filters
from analysis.spatial.grid import cell_centres
from analysis.spatial.run import find_hotspots
from analysis.spatial.settings import Settings
from analysis.stress.recipe import Recipe
from hotspots.maps.surfaces import drawable
from hotspots.runs.lookup import latest_run
from hotspots.runs.models import Hotspot, Run
from hotspots.site.importing import import_folder
from hotspots.visits.attaching import visit_at
from ingest.detectors.asking import choose, start_calibration, start_training
from ingest.detectors.models import Comparison
from ingest.studies.models import Study
from ingest.studies.registry import enrol
from ingest.trips.models import Episode, Trip
from tests.support.files import small_town_files
from tests.support.jobs import upload, work_off
from tests.support.lab import write_lab
from tests.support.streets import joined, street_walks


def withdraw(cast, code="P01"):
    return cast.coordinator.post(
        f"/studies/town/participants/{cast.participant.pk}/withdraw/", {"code": code}, follow=True
    )


def test_a_drawn_area_does_not_tell_whether_one_person_passed():
    windows = joined(street_walks(), street_walks([300], people=2, trips_each=20, lon=8.01, seed=1))

    def answer(lon):
        filters = Filters(area=shapely.box(lon - 0.001, 46, lon + 0.001, 48).wkt)
        findings = find_hotspots(windows, Settings(permutations=99, min_participants=3, filters=filters))
        return findings.summary, findings.notes, findings.hotspots

    assert answer(8.01) == answer(8.02) != answer(8)


def test_a_zone_is_left_out_of_everything_old_and_new(cast, run):
    zone = run.shown_hotspots()[0].outline.buffer(0.0002)
    cast.coordinator.post("/studies/town/zones/", {"name": "Residence", "area": zone.wkt})
    assert not Hotspot.objects.exists()
    assert cast.planner.get(f"/studies/town/runs/{run.pk}/hotspots.geojson").status_code == 404
    work_off()

    finished = Run.objects.exclude(finished=None)
    assert finished
    for each in finished:
        surface = drawable(each).surface
        lat, lon = to_degrees(*cell_centres(surface.keys, surface.cell_m), surface.epsg)
        assert not shapely.contains_xy(zone, lon, lat).any()
        assert not any(spot.outline.intersects(zone) for spot in each.shown_hotspots())
    assert not Trip.objects.filter(line__intersects=zone.wkt)
    assert not Episode.objects.filter(place__within=zone.wkt)
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT count(*) FROM trip_windows WHERE ST_Within(place, ST_GeomFromText(%s, 4326))", [zone.wkt]
        )
        assert cursor.fetchone() == (0,)

    cast.coordinator.post(f"/studies/town/zones/{cast.study.zones.get().pk}/delete/")
    work_off()
    assert latest_run(cast.study).shown_hotspots()[0].outline.intersects(zone)


def test_a_withdrawal_deletes_their_data_and_replaces_the_runs(cast, run, django_capture_on_commit_callbacks):
    files = [Path(settings.MEDIA_ROOT, stored.original.name) for stored in cast.participant.uploads.all()]
    visit = visit_at(run.hotspots.first())
    visit.interviews.create(participant=cast.participant, text="Steep.")
    assert "Nothing was deleted" in withdraw(cast, "P02").text
    assert np.sum([path.exists() for path in files]) == 4

    with django_capture_on_commit_callbacks(execute=True):
        withdraw(cast)
    assert not any(path.exists() for path in files)
    assert not (cast.participant.uploads.exists() or cast.participant.trips.exists() or visit.interviews.exists())
    assert not Hotspot.objects.exists()
    assert "P01-" not in str(list(Run.objects.values()))
    work_off()
    assert cast.planner.get("/studies/town/").context["run"].participants == 5
    assert "P01, who withdrew" in cast.coordinator.get("/studies/town/log/").text
    with pytest.raises(Refusal, match="has withdrawn"):
        upload(cast.participant, "late.gpx", "<gpx/>")


def test_the_stand_in_for_a_published_run_shows_no_trip_that_came_later(cast, run):
    Study.objects.update(publishes_by_itself=False)
    late = enrol(cast.study, "P99")
    for code, name, data in small_town_files():
        if code == "P02":
            upload(late, name, data)
    withdraw(cast)
    work_off()
    assert cast.planner.get("/studies/town/").context["run"].participants == 5
    assert latest_run(cast.study).participants == 6


def test_a_withdrawal_retires_every_detector_that_learned_from_them(cast, tmp_path):
    import_folder(cast.study, write_lab(tmp_path))
    work_off()
    start_training(cast.study, Recipe("logistic"))
    work_off()
    choose(cast.study, "v1")
    for participant in cast.study.participants.all()[:2]:
        start_calibration(participant)
    work_off()
    assert (cast.study.versions.exclude(data=b"").count(), Comparison.objects.count()) == (3, 1)

    withdraw(cast)
    work_off()
    assert not cast.participant.labels.exists()
    assert [(bytes(data), report) for data, report in cast.study.versions.values_list("data", "report")] == [
        (b"", {})
    ] * 3
    assert not Comparison.objects.exists()
    assert set(Trip.objects.values_list("detector", flat=True)) == {"responses"}
    assert "Retired" in cast.coordinator.get(cast.study.versions.first().get_absolute_url()).text

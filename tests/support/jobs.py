"""Do the queued jobs in this process. The tests in system/ and browser/ use real workers."""

from functools import cache
from unittest.mock import patch

from django.db.models import F

from analysis.signals.cleaning import clean
from analysis.simulation.exports import streets_geojson
from hotspots.runs.launching import start_due_runs
from hotspots.runs.lookup import latest_run
from hotspots.streets.layer import replace_streets
from ingest.formats.base import File
from ingest.formats.registry import read_file
from ingest.jobs.models import Job
from ingest.jobs.working import work
from ingest.studies.registry import enrol
from ingest.trips.upgrading import score_outdated_trips
from ingest.uploads.accepting import accept
from tests.support.files import small_town, small_town_files


def work_off():
    for _ in range(1000):
        score_outdated_trips()
        start_due_runs()
        job = Job.objects.filter(state=Job.State.QUEUED).order_by(F("delivered").asc(nulls_first=True), "pk").first()
        if job is None:
            assert not Job.objects.filter(failure_code="internal")
            return
        work(job.pk)
    raise AssertionError("The jobs never end.")


def upload(participant, name, data):
    stored = accept(participant, File(name, data.encode() if isinstance(data, str) else data))
    work_off()
    return stored


_read_once, _cleaned = cache(read_file), {}


def _clean_once(recordings, steps):
    key = (recordings[0].eda.values.tobytes(), steps)
    if key not in _cleaned:
        _cleaned[key] = clean(recordings, steps)
    return _cleaned[key]


def load_small_town(study):
    """Returns the run that follows. Many tests load it, so its files are read and denoised only the first time."""
    replace_streets(study, File("streets.geojson", streets_geojson(small_town().town)))
    for code, name, data in small_town_files():
        accept(enrol(study, code), File(name, data))
    with patch("ingest.formats.pairing.read_file", _read_once), patch("analysis.stress.scoring.clean", _clean_once):
        work_off()
    return latest_run(study)

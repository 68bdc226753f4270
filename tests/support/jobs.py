"""Do the queued jobs in this process. The tests in system/ and browser/ use real workers."""

import tempfile
from pathlib import Path

from django.db.models import F

from analysis.simulation.device_files import streets_geojson
from hotspots.runs.run_queue import start_due_runs
from hotspots.runs.visibility import latest_run
from hotspots.site.transfer.folder_import import import_folder
from hotspots.streets.layer import replace_streets
from ingest.formats.core.contents import File
from ingest.jobs.models import Job
from ingest.jobs.worker import work
from ingest.phones.batches import start_due_batches
from ingest.studies.registry import enrol
from ingest.trips.upgrades import score_outdated_trips
from ingest.uploads.originals import accept
from tests.support.files import small_town, small_town_files
from tests.support.lab import write_lab
from tests.support.snapshots import fill_once


def work_off():
    for _ in range(1000):
        score_outdated_trips()
        start_due_batches()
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


def load_small_town(cast):
    """Returns the run that follows."""
    fill_once(cast, _upload_small_town)
    return latest_run(cast.study)


def _upload_small_town(study):
    replace_streets(study, File("streets.geojson", streets_geojson(small_town().town)))
    for code, name, data in small_town_files():
        accept(enrol(study, code), File(name, data))
    work_off()


def load_lab(cast):
    fill_once(cast, _import_lab)


def _import_lab(study):
    with tempfile.TemporaryDirectory() as folder:
        assert not import_folder(study, write_lab(Path(folder))).problems
    work_off()

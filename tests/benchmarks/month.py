"""A run on 100 people's 14 days of 16 hours, beside one on their walks alone: `python -m tests.benchmarks.month`."""

import json
import resource
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.measuring import Cost
from tests.support.installation import Installation

PEOPLE, DAYS, DAY_S = 100, 14, 16 * 3600


def store_walks():
    """Two walks a day for everybody, straight into the database."""
    from analysis.simulation.study import simulate
    from tests.benchmarks.map_speed import stored_study

    stored_study(simulate(1, PEOPLE, 2 * DAYS, stressors=8, unequal=True))


def store_stays():
    """Fill the days up with one stay after each walk. They are copies, which the database makes itself."""
    from django.db import connection
    from django.db.models import Avg, Sum

    from ingest.trips.models import SERIES, Trip

    stay = Trip.objects.first()
    seconds = DAY_S // 2 - round(Trip.objects.aggregate(mean=Avg("windows"))["mean"])
    for name in SERIES:
        setattr(stay, name, np.resize(getattr(stay, name), seconds if len(getattr(stay, name)) else 0))
    stay.pk, stay.code, stay.is_stay = None, "stay", True
    stay.windows = stay.usable_windows = stay.located_windows = seconds
    stay.save()
    own = {
        "participant_id": "walk.participant_id",
        "code": "walk.code || '-stay'",
        "start": "walk.start + walk.windows * interval '1 second'",
    }
    columns = {field.column: own.get(field.column, f"stay.{field.column}") for field in Trip._meta.fields[1:]}
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO trips_trip ({', '.join(columns)}) SELECT {', '.join(columns.values())} "
            "FROM trips_trip walk, trips_trip stay WHERE stay.is_stay AND NOT walk.is_stay"
        )
    stay.delete()
    print(f"with stays, the study has {Trip.objects.aggregate(all=Sum('windows'))['all']:,} windows")


def run():
    from analysis.spatial.inputs.settings import Settings
    from hotspots.runs.run_queue import start_run
    from ingest.jobs.models import Job
    from ingest.jobs.worker import work
    from ingest.studies.models import Study

    began, asked = time.perf_counter(), start_run(Study.objects.get(), Settings(), {})
    work(Job.objects.get(kind="run", target_id=asked.pk).pk)
    asked.refresh_from_db()
    assert asked.finished
    cost = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(json.dumps([asked.windows, *cost]))


def main(installation):
    def in_django(step):
        return installation.manage("shell", "-v0", "-c", f"from tests.benchmarks.month import {step}; {step}()")

    def faster_of_two_runs(title):
        windows, *cost = min(json.loads(in_django("run")) for _ in range(2))
        print(f"{title}: {windows:,} windows read; {Cost(*cost)}", flush=True)
        return Cost(*cost)

    installation.manage("migrate", "-v0")
    in_django("store_walks")
    walks = faster_of_two_runs("walks alone")
    print(in_django("store_stays"))
    print(f"{faster_of_two_runs('whole days').seconds / walks.seconds:.2f} times as long")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary, Installation(Path(temporary) / "home") as installed:
        main(installed)

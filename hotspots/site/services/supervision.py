"""The supervisor loop: restart crashed servers and child processes, and run the scheduler."""

import time
from collections.abc import Callable, Sequence

from django.db import DatabaseError, connection

from hotspots.runs.run_queue import start_due_runs
from hotspots.runs.study_status import pending_jobs
from hotspots.site.background.scheduler import tick
from hotspots.site.services.children import Child
from hotspots.site.services.installation import Installation
from hotspots.site.terminal import progress_bar
from ingest.studies.models import Study


def supervise(
    installation: Installation, children: Sequence[Child], until: Callable[[], bool], pause_s: float = 0.5
) -> None:
    while True:
        installation.restart_crashed()
        for child in children:
            child.keep_running(installation.home)
        tick()
        try:
            if until():
                return
        except DatabaseError:
            connection.close()
        time.sleep(pause_s)


def wait_for_study(installation: Installation, children: Sequence[Child], study: Study) -> None:
    most = 1
    with progress_bar(f"Processing {study.slug}") as progress:

        def settled() -> bool:
            nonlocal most
            start_due_runs(awaited=study)
            pending = pending_jobs(study)
            most = max(most, pending)
            progress(1 - pending / most)
            return not pending

        supervise(installation, children, settled)

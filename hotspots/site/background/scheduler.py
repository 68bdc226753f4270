"""The scheduler: start whatever the database shows to be due, and requeue jobs that lost their worker."""

import logging

from django.db import DatabaseError, connection

from hotspots.runs.run_queue import start_due_runs
from hotspots.site.background.housekeeping import start_due_chores
from ingest.jobs.delivery import deliver_waiting
from ingest.jobs.worker import recover_abandoned
from ingest.phones.batches import start_due_batches
from ingest.sources.watching import start_due_looks
from ingest.trips.upgrades import score_outdated_trips

logger = logging.getLogger(__name__)


def tick() -> None:
    """Do one round of scheduling. Safe to call at any time, from any number of processes."""
    start_due_chores()
    try:
        recover_abandoned()
        score_outdated_trips()
        start_due_looks()
        start_due_batches()
        start_due_runs()
        deliver_waiting()
    except DatabaseError as error:
        logger.warning("The database does not answer (%s); trying again.", type(error).__name__)
        connection.close()

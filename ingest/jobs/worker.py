"""Do a job exactly once.

A worker holds a PostgreSQL advisory lock on the job's target while it works. The lock ends with
its connection, so a running job whose lock is free has lost its worker, on whatever machine.
"""

import contextlib
import logging
import time
import zlib
from collections.abc import Iterator

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection
from django.db.models import F
from django.utils import timezone
from django.utils.module_loading import import_string

from analysis.arrays import Progress
from analysis.errors import Refusal, without_values
from analysis.messages import in_english, say
from ingest.coded import with_codes
from ingest.jobs.models import Job

MAX_ATTEMPTS = 4
KILLS_ITS_WORKER = say(
    "The worker stopped during each of {max_attempts} attempts, most likely for lack of memory. Nothing was lost. Try "
    "again with smaller files or more memory.",
    max_attempts=MAX_ATTEMPTS,
)
OUT_OF_MEMORY = say("The worker ran out of memory. Nothing was lost. Try again with smaller files or more memory.")
UNEXPECTED = say("Stressmap met a fault of its own. Nothing was lost; the worker's log has the details.")

logger = logging.getLogger(__name__)


class Cancelled(Exception):
    pass


class Postponed(Exception):
    """The job cannot start yet. It goes back into the queue, and is delivered again in a few seconds."""


def work(job_id: int) -> None:
    job = Job.objects.filter(pk=job_id, state=Job.State.QUEUED).first()
    if job is None:
        return
    row = Job.objects.filter(pk=job_id)
    with _sole_worker_on(job) as alone:
        if not alone:
            row.update(delivered=None)
        elif row.filter(state=Job.State.QUEUED).update(state=Job.State.RUNNING, attempts=F("attempts") + 1):
            _perform(job)


def recover_abandoned() -> None:
    for job in Job.objects.filter(state=Job.State.RUNNING):
        with _sole_worker_on(job) as alone:
            row = Job.objects.filter(pk=job.pk, state=Job.State.RUNNING)
            if alone and job.attempts >= MAX_ATTEMPTS:
                row.update(state=Job.State.FAILED, failure_code="killed", **with_codes(message=KILLS_ITS_WORKER))
            elif alone:
                row.update(state=Job.State.QUEUED, delivered=None, progress=0)


def _perform(job: Job) -> None:
    running = Job.objects.filter(pk=job.pk, state=Job.State.RUNNING)
    try:
        import_string(settings.JOBS[job.kind][0])(job.target_id, _reporter(job))
    except Cancelled:
        pass
    except Postponed as why:
        running.update(
            state=Job.State.QUEUED,
            attempts=F("attempts") - 1,
            delivered=timezone.now(),
            **with_codes(message=getattr(why, "reason", str(why))),
        )
    except Refusal as refusal:
        running.update(
            state=Job.State.FAILED,
            failure_code=getattr(refusal, "code", "refused"),
            **with_codes(_storable, message=refusal.reason),
        )
    except (OperationalError, InterfaceError):
        logger.warning("Job %s lost the database, and will be started again.", job.pk)
        connection.close()
    except MemoryError:
        running.update(state=Job.State.FAILED, failure_code="too_large", **with_codes(message=OUT_OF_MEMORY))
    except Exception as error:
        logger.error("Job %s failed.\n%s", job.pk, without_values(error))
        running.update(state=Job.State.FAILED, failure_code="internal", **with_codes(message=UNEXPECTED))
    else:
        running.update(state=Job.State.DONE, progress=1, **with_codes(message=""))
        Job.objects.filter(kind=job.kind, target_id=job.target_id, pk__lt=job.pk, state=Job.State.FAILED).delete()


def _storable(text: str) -> str:
    """A cause may quote a file, and the database holds no NUL and no half of a surrogate pair."""
    return in_english(text).replace("\0", "").encode(errors="replace").decode()


def _reporter(job: Job) -> Progress:
    reported = -1.0

    def report(share: float) -> None:
        nonlocal reported
        if share >= 1 or time.monotonic() - reported > 0.3:
            reported = time.monotonic()
            if not Job.objects.filter(pk=job.pk, state=Job.State.RUNNING).update(progress=share):
                raise Cancelled

    return report


@contextlib.contextmanager
def _sole_worker_on(job: Job) -> Iterator[bool]:
    key = [zlib.crc32(job.kind.encode()) >> 1, job.target_id % 2**31]
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s, %s)", key)
        (alone,) = cursor.fetchone()
    try:
        yield alone
    finally:
        if alone and connection.connection is not None:
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s, %s)", key)

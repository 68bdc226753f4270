"""Queue, look up and cancel jobs."""

from collections.abc import Iterable

from django.db import transaction
from django.utils import timezone

from ingest.jobs.delivery import deliver
from ingest.jobs.models import Job
from ingest.studies.models import Study


@transaction.atomic
def enqueue(study: Study, kind: str, target_id: int) -> None:
    """Queue a job to start after the caller's transaction commits. Ended jobs of this kind and target are deleted."""
    same = Job.objects.filter(kind=kind, target_id=target_id)
    same.exclude(state__in=Job.PENDING).delete()
    # The update locks a waiting job's row, so no worker starts it before it can see our changes.
    if not same.filter(state=Job.State.QUEUED).update(created=timezone.now()):
        job = Job.objects.create(study=study, kind=kind, target_id=target_id)
        transaction.on_commit(lambda: deliver([job]), robust=True)


def cancel(kind: str, target_id: int) -> None:
    """Cancel the target's pending jobs. A running job stops when it next reports progress."""
    Job.objects.filter(kind=kind, target_id=target_id, state__in=Job.PENDING).update(state=Job.State.CANCELLED)


def forget(kind: str, target_ids: Iterable[int]) -> None:
    """Delete the jobs of these targets, as when the targets themselves are being deleted."""
    Job.objects.filter(kind=kind, target_id__in=target_ids).delete()


def latest_jobs(kind: str, target_ids: Iterable[int]) -> dict[int, Job]:
    return {job.target_id: job for job in Job.objects.filter(kind=kind, target_id__in=target_ids)}

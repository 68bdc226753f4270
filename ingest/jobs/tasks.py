"""The one Celery task, which hands a job to `worker`."""

from celery import shared_task

from ingest.jobs import worker
from ingest.jobs.delivery import TASK


@shared_task(name=TASK)
def work(job_id: int) -> None:
    worker.work(job_id)

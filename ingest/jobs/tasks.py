from celery import shared_task

from ingest.jobs import working
from ingest.jobs.delivery import TASK


@shared_task(name=TASK)
def work(job_id: int) -> None:
    working.work(job_id)

"""Tell the workers about queued jobs. A message may be lost or come twice: neither does harm."""

import contextlib
from collections.abc import Iterator, Sequence
from datetime import timedelta
from functools import cache
from typing import Any

from celery import Celery
from django.conf import settings
from django.db.models import Q
from django.utils import timezone
from kombu import Connection
from kombu.exceptions import KombuError
from redis import RedisError

from ingest.jobs.models import Job

TASK = "stressmap.work"
BROKER_ERRORS = (KombuError, RedisError, OSError)
# When to send a queued job's message again: if its Redis queue is empty, and if it never empties.
LOST_AFTER = timedelta(seconds=5)
OVERDUE_AFTER = timedelta(minutes=15)


@contextlib.contextmanager
def broker() -> Iterator[Connection]:
    """A connection that fails at once when Redis is down, so that no page waits for it."""
    options = {"max_retries": 0, "socket_timeout": 5}
    with Connection(settings.CELERY_BROKER_URL, connect_timeout=2, transport_options=options) as link:
        link.ensure_connection(max_retries=0)
        yield link


def queue_of(kind: str) -> str:
    return str(settings.JOBS[kind][1])


def deliver(jobs: Sequence[Job]) -> None:
    if not jobs:
        return
    with contextlib.suppress(*BROKER_ERRORS), broker() as link:
        sender = _sender()
        for job in jobs:
            sender.send_task(TASK, [job.pk], queue=queue_of(job.kind), connection=link, retry=False, ignore_result=True)
        Job.objects.filter(pk__in=[job.pk for job in jobs]).update(delivered=timezone.now())


def deliver_waiting() -> None:
    """Send the message again for each queued job whose message seems to be lost."""
    queued, now = Job.objects.filter(state=Job.State.QUEUED), timezone.now()
    kinds = set(queued.order_by().values_list("kind", flat=True).distinct())
    if not kinds:
        return
    with contextlib.suppress(*BROKER_ERRORS):
        with broker() as link:
            channel: Any = link.default_channel
            idle = [kind for kind in kinds if not channel.queue_declare(queue_of(kind)).message_count]
        lost = (
            Q(delivered=None) | Q(delivered__lt=now - OVERDUE_AFTER) | Q(kind__in=idle, delivered__lt=now - LOST_AFTER)
        )
        deliver(list(queued.filter(lost)))


@cache
def _sender() -> Celery:
    return Celery(set_as_current=False, fixups=[], broker=settings.CELERY_BROKER_URL)

"""Queue runs: on request, and automatically once a study's uploads have been read and scored."""

import hashlib
import json
from datetime import date, timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import BooleanField, Exists, ExpressionWrapper, Max, OuterRef, Q, QuerySet, Sum
from django.utils import timezone

from analysis.errors import Refusal
from analysis.spatial.inputs.settings import Settings
from analysis.spatial.search import method_for
from analysis.spatial.selection import check_size
from hotspots.runs.models import Run
from hotspots.runs.unread_trips import not_read_by
from ingest.jobs.models import Job
from ingest.jobs.queue import enqueue
from ingest.studies.models import Role, Study
from ingest.studies.registry import lock
from ingest.trips.models import Trip

_REPEATED = timedelta(hours=1)


def start_run(
    study: Study,
    question: Settings,
    attributes: dict[str, str],
    name: str = "",
    user: User | None = None,
    kind: str = "",
) -> Run:
    return launch(
        Run(study=study, name=name, settings=question.to_json(), attributes=attributes, kind=kind, created_by=user)
    )


@transaction.atomic
def launch(run: Run) -> Run:
    """Validate and queue a run, so that an impossible one is refused at once rather than after waiting in the queue.

    If the same user made the same request on the same data within the last hour, return that run instead.
    """
    study, attributes, user = run.study, run.attributes, run.created_by
    method_for(run.question)
    if attributes and study.participants.filter(attributes__contains=attributes).count() < study.min_participants:
        raise Refusal(f"Fewer than {study.min_participants} participants have these attributes.")
    is_planner = user and study.memberships.filter(user=user, role=Role.PLANNER).exists()
    if is_planner and not study.runs.filter(published=True).exists():
        raise Refusal("You can ask questions once the coordinator has published a first run.")
    check_run_size(run)
    run.request = _request_of(run, lock(study))
    alive = study.jobs.filter(kind="run", state__in=[*Job.PENDING, Job.State.DONE]).values("target_id")
    same = study.runs.filter(request=run.request, retired="", pk__in=alive, created__gt=timezone.now() - _REPEATED)
    return (same.first() if user else None) or queued(run)


def _request_of(run: Run, study: Study) -> str:
    asked = [run.created_by_id, run.name, run.settings, run.attributes, run.kind, run.asks, run.subject, run.source_id]
    layers = [study.streets.aggregate(Max("pk")), study.layers.aggregate(Max("features"))]
    data = [study.revision, study.min_participants, list(trips_of(run).order_by("pk").values_list("pk")), layers]
    return hashlib.sha256(json.dumps([asked, data]).encode()).hexdigest()


def check_run_size(run: Run) -> None:
    check_size(trips_of(run).aggregate(total=Sum("windows", default=0))["total"])


def trips_of(run: Run) -> QuerySet[Trip]:
    """Return the study's current trips that the run should read."""
    trips: QuerySet[Trip] = Trip.objects.in_street().filter(
        participant__study=run.study, participant__attributes__contains=run.attributes
    )
    if run.kind:
        trips = trips.filter(kinds__contains=[run.kind])
    if run.only_trips is not None:
        trips = trips.filter(pk__in=run.only_trips)
    if run.source is not None:
        trips = not_read_by(run.source, trips)
    # Allows for time zones, and for trips that began days earlier.
    filters, margin = run.question.filters, timedelta(days=3)
    if filters.first_date:
        trips = trips.filter(start__date__gte=date.fromisoformat(filters.first_date) - margin)
    if filters.last_date:
        trips = trips.filter(start__date__lte=date.fromisoformat(filters.last_date) + margin)
    return trips


def run_is_due() -> ExpressionWrapper:
    """Return a Study query expression: whether the trips have changed since the last automatic run."""
    seen = Run.objects.filter(study=OuterRef("pk"), automatic=True, revision=OuterRef("revision"))
    return ExpressionWrapper(Q(revision__gt=0) & ~Exists(seen), BooleanField())


def start_due_runs() -> None:
    recent = Q(state__in=Job.PENDING) | Q(created__gt=timezone.now() - timedelta(seconds=settings.SETTLE_S))
    unsettled = Job.objects.filter(recent, study=OuterRef("pk"), kind__in=["read", "score"])
    due = Study.objects.filter(run_is_due(), ~Exists(unsettled))
    with transaction.atomic():
        for study in due.select_for_update(skip_locked=True, no_key=True):
            if due.filter(pk=study.pk).exists():  # Another scheduler may have been first.
                question = Settings(timezone=study.timezone).to_json()
                queued(Run(study=study, settings=question, automatic=True, published=study.publishes_by_itself))


@transaction.atomic
def queued(run: Run) -> Run:
    run.revision = run.study.revision
    run.settings["min_participants"] = run.study.min_participants
    run.save()
    enqueue(run.study, "run", run.pk)
    return run

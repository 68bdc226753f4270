"""Score trips again automatically after an upgrade, and keep results from mixing old and new scores."""

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from ingest.jobs.models import Job
from ingest.jobs.queue import enqueue
from ingest.studies.models import Participant, Study
from ingest.trips.edition import current_edition
from ingest.trips.models import Trip


def due_for_scoring() -> QuerySet[Participant]:
    """Participants with outdated trips that this edition has not tried to score. Failures are not retried."""
    return _with_outdated_trips().exclude(edition_tried=current_edition()).exclude(_being_scored())


@transaction.atomic
def score_outdated_trips() -> None:
    for participant in due_for_scoring().select_related("study"):
        enqueue(participant.study, "score", participant.pk)


def is_upgrading(study: Study) -> bool:
    outdated = _with_outdated_trips().filter(study=study)
    return (outdated.exclude(edition_tried=current_edition()) | outdated.filter(_being_scored())).exists()


def of_one_edition(trips: QuerySet[Trip]) -> QuerySet[Trip]:
    """The trips of the current edition or, if none could be scored again, those of the latest trip's edition."""
    editions = list(trips.order_by("-start").values_list("edition", flat=True))
    return trips.filter(edition=current_edition() if current_edition() in editions or not editions else editions[0])


def _with_outdated_trips() -> QuerySet[Participant]:
    return Participant.objects.filter(
        Exists(Trip.objects.filter(participant=OuterRef("pk")).exclude(edition=current_edition()))
    )


def _being_scored() -> Exists:
    return Exists(Job.objects.filter(kind="score", target_id=OuterRef("pk"), state__in=Job.PENDING))

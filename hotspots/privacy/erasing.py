"""Take a person, or an area, out of everything that was made from the study's data."""

import shapely
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from hotspots.runs.retiring import Traces, replace_runs, start_in
from hotspots.visits.models import Interview
from ingest.detectors.asking import retire
from ingest.detectors.models import Version
from ingest.intake.matching import owner_of
from ingest.jobs.models import Job
from ingest.jobs.queueing import enqueue, forget, latest_jobs
from ingest.privacy.log import forget_files
from ingest.shapes import to_django
from ingest.studies.models import Participant, Study
from ingest.studies.registry import lock
from ingest.trips.hiding import hide_zones_in_trips
from ingest.trips.models import Trip
from ingest.uploads.accepting import discard, score_again


@transaction.atomic
def withdraw(participant: Participant) -> None:
    study = participant.study
    # Scoring and uploading take this lock before the study's, so we do too.
    filed_under = Participant.objects.select_for_update(no_key=True).get(pk=participant.pk).filed_under
    traces = Traces(
        {participant.pk, *filed_under}, {start_in(code) for code in participant.trips.values_list("code", flat=True)}
    )
    Participant.objects.filter(pk=participant.pk).update(
        withdrawn=timezone.now(), attributes={}, consented=None, filed_under=[]
    )
    people = list(study.participants.all())
    unassigned = [each for each in study.uploads.filter(participant=None) if owner_of(each.name, people) == participant]
    for upload in [*participant.uploads.all(), *unassigned]:
        upload.participant = participant
        discard(upload)
    participant.trips.only("pk", "participant").delete()
    _delete_unsettled_trips(study, filed_under)
    forget_files(study, participant.code)
    participant.labels.all().delete()
    participant.stressors.clear()
    Interview.objects.filter(participant=participant).delete()

    # One that is still being trained may have read their files already.
    under_way = Q(finished=None, retired="", participant=None) & (Q(study=study) | Q(source=study))
    for version in Version.objects.filter(
        Q(trained_on__in=traces.participants) | Q(participant__in=traces.participants) | under_way
    ).distinct():
        retire(version, "A participant withdrew. Train a new one.")
        forget("validate", version.validations.values_list("pk", flat=True))
        forget("compare", version.comparisons.values_list("pk", flat=True))
        version.validations.all().delete()
        version.comparisons.all().delete()
        version.trained_on.clear()
        Version.objects.filter(pk=version.pk).update(report={})
    replace_runs(study, "A participant withdrew.", traces=traces)


def _delete_unsettled_trips(study: Study, participant_ids: list[int]) -> None:
    """Until they have been scored again, those under whom the files once were may still have trips from them."""
    for participant_id, job in latest_jobs("score", participant_ids).items():
        if job.state != Job.State.DONE:
            Trip.objects.filter(participant=participant_id).only("pk", "participant").delete()
            enqueue(study, "score", participant_id)


@transaction.atomic
def add_zone(study: Study, name: str, area: shapely.Polygon) -> None:
    list(study.participants.select_for_update(no_key=True))  # Waits for trips that are being stored.
    if lock(study).zones.filter(name=name, area__equals=to_django(area)).exists():
        return
    study.zones.create(name=name, area=to_django(area))
    hide_zones_in_trips(study)
    score_again(study)
    if study.runs.exists():
        replace_runs(study, "A privacy zone was added.")

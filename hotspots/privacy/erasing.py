"""Take a person, or an area, out of everything that was made from the study's data."""

import shapely
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from hotspots.runs.retiring import replace_runs
from hotspots.visits.models import Interview
from ingest.detectors.asking import retire
from ingest.detectors.models import Version
from ingest.jobs.queueing import forget
from ingest.shapes import to_django
from ingest.studies.models import Participant, Study
from ingest.uploads.accepting import discard, score_again


@transaction.atomic
def withdraw(participant: Participant) -> None:
    study = participant.study
    Participant.objects.filter(pk=participant.pk).update(withdrawn=timezone.now(), attributes={}, consented=None)
    for upload in participant.uploads.all():
        discard(upload)
    participant.trips.only("pk", "participant").delete()
    participant.labels.all().delete()
    participant.stressors.clear()
    Interview.objects.filter(participant=participant).delete()

    # One that is still being trained may have read their files already.
    under_way = Q(finished=None, retired="", participant=None) & (Q(study=study) | Q(source=study))
    for version in Version.objects.filter(
        Q(trained_on=participant) | Q(participant=participant) | under_way
    ).distinct():
        retire(version, "A participant withdrew. Train a new one.")
        forget("validate", version.validations.values_list("pk", flat=True))
        forget("compare", version.comparisons.values_list("pk", flat=True))
        version.validations.all().delete()
        version.comparisons.all().delete()
        version.trained_on.clear()
        Version.objects.filter(pk=version.pk).update(report={})
    replace_runs(study, "A participant withdrew.", participant.pk)


@transaction.atomic
def add_zone(study: Study, name: str, area: shapely.Polygon) -> None:
    study.zones.create(name=name, area=to_django(area))
    score_again(study)
    if study.runs.exists():
        replace_runs(study, "A privacy zone was added.")

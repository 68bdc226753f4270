"""The `drift` job: try the study's detector on labels that came after it, and train again if it fails them."""

import numpy as np

from analysis.arrays import Progress
from analysis.stress.evaluation.comparison import drift_warning
from analysis.stress.learners.recipe import Recipe
from analysis.stress.training_data.labels import LEFT_OUT
from ingest.coded import with_codes
from ingest.detectors.lookup import version_named
from ingest.detectors.models import Version
from ingest.detectors.versions import start_training
from ingest.labels.models import Label
from ingest.studies.models import Study
from ingest.trips.models import Trip


def check_drift(study_id: int, progress: Progress) -> None:
    """The new version waits to be chosen: a map must not change under its readers."""
    study = Study.objects.get(pk=study_id)
    version = version_named(study, study.detector)
    if version is None or "validation" not in version.report:
        return
    new = Label.objects.filter(participant__study=study, created__gt=version.finished).exclude(kind=LEFT_OUT)
    labels = [label.plain() for label in new.select_related("participant")]
    trips = Trip.objects.filter(participant__in=new.values("participant"), detector=version.name)
    stress, probability = [], []
    for code, start, values in trips.values_list("participant__code", "start", "probability").iterator(50):
        time = start.timestamp() + np.arange(len(values))
        for label in (label for label in labels if label.participant == code):
            scored = values[label.holds(time) & np.isfinite(values)]
            probability += scored.tolist()
            stress += [label.is_stress] * len(scored)
    warning = drift_warning(
        version.report["validation"]["balanced_accuracy"], np.array(stress, bool), np.array(probability)
    )
    Version.objects.filter(pk=version.pk).update(**with_codes(drift=warning))
    if warning and not study.versions.filter(parent=version.name, participant=None).exists():
        start_training(study, Recipe(**version.recipe), parent=version.name)

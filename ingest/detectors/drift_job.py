"""The `drift` job: test the study's detector on labels added after its training, and retrain it if it does badly."""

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
    """Run the job. A retrained version is not used until it is chosen, so that maps do not change unannounced."""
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

"""The `train` and `validate` jobs."""

from typing import Any

from django.db import transaction
from django.utils import timezone

from analysis.arrays import Progress, between
from analysis.messages import say
from analysis.stress.calibration import Calibratable, calibrate, feature_sets_of, starting_point
from analysis.stress.evaluation.validation import validate
from analysis.stress.learners.methods import METHODS
from analysis.stress.learners.recipe import Recipe
from analysis.stress.learners.wrist_networks import NetworkDetector
from analysis.stress.training import described, examples_for, target_from, train
from analysis.stress.training_data.feature_table import examples_of
from ingest.detectors.lookup import detector_named, version_named
from ingest.detectors.models import Validation, Version
from ingest.detectors.stored_wearings import wearings_of
from ingest.detectors.versions import comparison_with_current
from ingest.jobs.queue import enqueue
from ingest.studies.models import Participant

READING = 0.3


def train_version(version_id: int, progress: Progress) -> None:
    version = Version.objects.filter(pk=version_id, finished=None, retired="").first()
    if version is None:
        return
    study, person = version.study, version.participant
    detector, report = _calibrated(version, person, progress) if person else _trained(version, progress)
    teachers = [
        *(version.source or study).participants.filter(code__in=report["trained_on"]["participants"]),
        *study.participants.filter(code__in=report.get("adapted_to", {}).get("participants", [])),
    ]
    if version.source:  # Hide the source study's participants: this study's coordinators may have no access to it.
        report["trained_on"]["participants"], report["validation"]["participants"] = [], {}
    with transaction.atomic():
        progress(1)  # Raises if the job was cancelled.
        Version.objects.filter(pk=version_id).update(data=detector.to_bytes(), report=report, finished=timezone.now())
        version.trained_on.set(teachers)
        if person:
            if parent := version_named(study, version.parent):  # Its model file contains its parent's data.
                version.trained_on.add(*parent.trained_on.all())
            enqueue(study, "score", person.pk)
        comparison_with_current(Version.objects.defer("data").get(pk=version_id), just_trained=True)


def validate_version(validation_id: int, progress: Progress) -> None:
    validation = Validation.objects.filter(pk=validation_id).first()
    if validation is None:
        return
    version, recipe = validation.version, Recipe(**validation.version.recipe)
    examples = examples_for(wearings_of(list(version.trained_on.all()), False, between(progress, 0, READING)), recipe)
    result = validate(examples, recipe, validation.scheme, between(progress, READING, 0.99))
    Validation.objects.filter(pk=validation_id).update(result=result)


def _trained(version: Version, progress: Progress) -> tuple[Calibratable | NetworkDetector, dict[str, Any]]:
    recipe, people = Recipe(**version.recipe), list(version.study.participants.all())
    if version.source is None:
        found = wearings_of(people, METHODS[recipe.method].reads_unlabelled, between(progress, 0, READING))
        return train(examples_for(found, recipe), recipe, between(progress, READING, 0.99))
    target = target_from(wearings_of(people, True, between(progress, 0, READING / 2)))
    found = wearings_of(list(version.source.participants.all()), False, between(progress, READING / 2, READING))
    return train(examples_for(found, recipe), recipe, between(progress, READING, 0.99), target)


def _calibrated(version: Version, person: Participant, progress: Progress) -> tuple[Calibratable, dict[str, Any]]:
    base = starting_point(detector_named(version.study, version.parent))
    own = examples_of(wearings_of([person], False, between(progress, 0, READING)), feature_sets_of(base))
    why = say("Its few labels all went into it, so none are left to test it on.")
    return calibrate(base, own), {"trained_on": described(own), "not_validated": why, "from": base.name}

"""Start training or validating a detector, choose one, or retire one. Shared by the pages and the API."""

from dataclasses import asdict
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, Max, OuterRef, QuerySet

from analysis.errors import Refusal
from analysis.messages import say
from analysis.stress.catalogue import BUILT_IN, DEFAULT_DETECTOR
from analysis.stress.learners.methods import METHODS, completed
from analysis.stress.learners.recipe import Recipe
from analysis.stress.learners.splits import scheme_named
from ingest.detectors.lookup import version_named
from ingest.detectors.models import Comparison, Version
from ingest.jobs.models import Job
from ingest.jobs.queue import cancel, enqueue
from ingest.labels.models import Label
from ingest.privacy.actions import Action
from ingest.privacy.log import record_as
from ingest.studies.models import Participant, Role, Study
from ingest.studies.registry import lock
from ingest.uploads.originals import score_again


def start_training(study: Study, recipe: Recipe, parent: str = "") -> Version:
    recipe = completed(recipe)
    if METHODS[recipe.method].needs_labels and not Label.objects.filter(participant__study=study).exists():
        raise Refusal(
            say("This method learns from labels, and the study has none. Add some, or choose one that needs none.")
        )
    return _queued(study, recipe=asdict(recipe), parent=parent)


def start_adaptation(study: Study, source: Study, seed: int, user: User) -> Version:
    """Learn from the labels of `source`, which the user must coordinate too, and adapt to the recordings of `study`."""
    recipe = completed(Recipe("adversarial", seed=seed))
    if not label_sources(user).filter(pk=source.pk).exists():
        raise Refusal(say("{source} has no labels.", source=source))
    if not study.uploads.filter(excluded=False, recorded__isnull=False).exists():
        raise Refusal(say("This study has no recording to adapt to yet."))
    if source == study:
        return _queued(study, recipe=asdict(recipe))
    record_as(user.username, source, Action.TRAINED_ELSEWHERE(study=study.name))
    return _queued(study, recipe=asdict(recipe), source=source)


def label_sources(user: User) -> QuerySet[Study]:
    labelled = Label.objects.filter(participant__study=OuterRef("pk"))
    return Study.objects.filter(
        Exists(labelled), deleted=False, memberships__user=user, memberships__role=Role.COORDINATOR
    )


def start_calibration(participant: Participant) -> Version:
    if not participant.labels.exists():
        raise Refusal(
            say("{code} has no labels. Label some of their stress and some of their calm first.", code=participant.code)
        )
    return _queued(participant.study, participant=participant, parent=participant.study.detector)


@transaction.atomic
def start_validation(version: Version, scheme: str) -> None:
    if version.participant or not version.is_usable:
        raise Refusal(say("Only a finished detector for the whole study can be validated."))
    if version.source:
        raise Refusal(say("Its labels belong to another study. Validate the method there."))
    enqueue(version.study, "validate", version.validations.get_or_create(scheme=scheme_named(scheme))[0].pk)


@transaction.atomic
def comparison_with_current(version: Version, just_trained: bool = False) -> Comparison | None:
    """The version's comparison with the study's current detector, queued if there is none yet.

    A version trained on another study's labels gets a new comparison only if it is `just_trained`: those labels may be
    read only for the request that trained it.
    """
    rival = Study.objects.get(pk=version.study_id).detector
    if not version.is_usable or version.name == rival or "validation" not in version.report:
        return None
    if version.source and not just_trained:
        return version.comparisons.filter(rival=rival).first()
    comparison, is_new = version.comparisons.get_or_create(rival=rival)
    if is_new:
        enqueue(version.study, "compare", comparison.pk)
    return comparison


@transaction.atomic
def choose(study: Study, name: str) -> None:
    """Make this the study's detector. The trips are scored again in the background; earlier runs do not change."""
    if name not in BUILT_IN and version_named(study, name) is None:
        raise Refusal(say("“{name}” is no finished detector of this study.", name=name))
    study.detector = name
    study.save(update_fields=["detector"])
    score_again(study)


@transaction.atomic
def retire(version: Version, why: str) -> None:
    """Delete the version's model and keep its report. A study that used it goes back to the default detector."""
    cancel("train", version.pk)
    Version.objects.filter(pk=version.pk).update(retired=why, data=b"")
    if Study.objects.filter(pk=version.study_id, detector=version.name).update(detector=DEFAULT_DETECTOR):
        score_again(version.study)
    elif version.participant_id:
        enqueue(version.study, "score", version.participant_id)


@transaction.atomic
def _queued(study: Study, **fields: Any) -> Version:
    lock(study)  # Concurrent requests must not get the same version number.
    waiting = study.jobs.filter(kind="train", state__in=Job.PENDING).values("target_id")
    if repeated := study.versions.filter(pk__in=waiting, finished=None, **{"source": None} | fields).first():
        return repeated
    version = study.versions.create(
        number=study.versions.aggregate(last=Max("number", default=0))["last"] + 1, **fields
    )
    enqueue(study, "train", version.pk)
    return version

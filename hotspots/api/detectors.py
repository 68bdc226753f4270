"""API endpoints for labels, and for training, comparing and choosing detectors."""

from datetime import datetime
from typing import Any

from django.shortcuts import get_object_or_404
from ninja import Field, Router, Schema, Status
from ninja.pagination import paginate
from pydantic import AwareDatetime

from analysis.errors import Refusal
from analysis.stress.learners.recipe import Recipe
from analysis.stress.training_data import labels
from hotspots.api.access import coordinate
from ingest.detectors import versions
from ingest.formats.study_tables.labels import kind_named
from ingest.labels.models import Label
from ingest.labels.sources import add_labels, add_mark, add_self_report
from ingest.studies.access import StudyRequest, membership_in
from ingest.studies.models import Role

router = Router()
DEFAULTS = Recipe()


class NewLabel(Schema):
    participant: str
    start: AwareDatetime
    end: AwareDatetime
    label: str = Field(min_length=1)
    context: str = ""
    activity: str = ""
    score: float | None = Field(None, allow_inf_nan=False)


class LabelOut(Schema):
    id: int
    participant: str = Field(validation_alias="participant.code")
    start: datetime
    end: datetime
    label: str = Field(validation_alias="kind")
    context: str
    activity: str
    score: float | None
    source: str


class SelfReport(Schema):
    participant: str
    time: AwareDatetime
    minutes: float = Field(5, ge=0.25, le=240)
    score: float = Field(ge=0, le=10)


class Mark(Schema):
    participant: str
    time: AwareDatetime


class Added(Schema):
    added: int


class NewDetector(Schema):
    """A request to train a detector.

    With `participant`, the study's detector is calibrated for that participant, and the other fields are ignored.

    With `source`, the slug of a study that you coordinate, the `adversarial` method learns from that study's labels and
    adapts to this study.
    """

    method: str = DEFAULTS.method
    features: list[str] = list(DEFAULTS.features)
    selection: str = DEFAULTS.selection
    balancing: str = DEFAULTS.balancing
    seed: int = DEFAULTS.seed
    participant: str | None = None
    source: str | None = None


class DetectorOut(Schema):
    id: int
    name: str
    participant: str | None = Field(None, validation_alias="participant.code")
    finished: datetime | None
    retired: str
    drift: str
    recipe: dict[str, Any]
    report: dict[str, Any]


class ComparisonOut(Schema):
    """A comparison of a detector with the one in use (`rival`).

    `result` has the balanced accuracies `own` and `rival`, and a `verdict`. It is empty until the comparison is done,
    and null for a detector that is unfinished, unvalidated or in use.
    """

    rival: str
    result: dict[str, Any] | None


class Choice(Schema):
    name: str


@router.get("/{slug}/labels", response=list[LabelOut])
@paginate
def list_labels(request: StudyRequest, slug: str) -> Any:
    return Label.objects.filter(participant__study=coordinate(request, slug)).select_related("participant")


@router.post("/{slug}/labels", response=Added)
def new_labels(request: StudyRequest, slug: str, body: list[NewLabel]) -> Any:
    study = coordinate(request, slug)
    if any(row.end <= row.start for row in body):
        raise Refusal("A label must end after its start. No label was added.")
    found = [
        labels.Label(
            row.participant,
            row.start.timestamp(),
            row.end.timestamp(),
            kind_named(row.label),
            row.context,
            row.activity,
            row.score,
        )
        for row in body
    ]
    return {"added": add_labels(study, found, Label.Source.FILE)}


@router.post("/{slug}/self-reports", response=Added)
def new_self_report(request: StudyRequest, slug: str, body: SelfReport) -> Any:
    return {"added": add_self_report(coordinate(request, slug), body.participant, body.time, body.minutes, body.score)}


@router.post("/{slug}/marks", response=Added)
def new_mark(request: StudyRequest, slug: str, body: Mark) -> Any:
    """Add a mark: a moment that a participant says troubled them."""
    return {"added": add_mark(coordinate(request, slug), body.participant, body.time)}


@router.get("/{slug}/detectors", response=list[DetectorOut])
@paginate
def list_detectors(request: StudyRequest, slug: str) -> Any:
    return coordinate(request, slug).versions.defer("data").select_related("participant")


@router.post("/{slug}/detectors", response={202: DetectorOut})
def new_detector(request: StudyRequest, slug: str, body: NewDetector) -> Any:
    study = coordinate(request, slug)
    if body.participant:
        return Status(202, versions.start_calibration(get_object_or_404(study.participants, code=body.participant)))
    if body.source:
        source = membership_in(body.source, request.user, Role.COORDINATOR).study
        return Status(202, versions.start_adaptation(study, source, body.seed, request.user))
    return Status(202, versions.start_training(study, Recipe(**body.dict(exclude={"participant", "source"}))))


@router.get("/{slug}/detectors/{int:pk}", response=DetectorOut)
def get_detector(request: StudyRequest, slug: str, pk: int) -> Any:
    return get_object_or_404(coordinate(request, slug).versions.defer("data"), pk=pk)


@router.get("/{slug}/detectors/{int:pk}/comparison", response=ComparisonOut)
def get_comparison(request: StudyRequest, slug: str, pk: int) -> Any:
    """Compare this detector with the one in use, on the same labels.

    The verdict is `guessing`, `better`, `no_better` or `worse`.
    """
    version = get_object_or_404(coordinate(request, slug).versions.defer("data"), pk=pk)
    return versions.comparison_with_current(version) or {"rival": version.study.detector, "result": None}


@router.put("/{slug}/detector", response=Choice)
def choose_detector(request: StudyRequest, slug: str, body: Choice) -> Any:
    """Set the study's detector, and score the trips again.

    `name` is `responses`, `general`, `moments`, or a trained version such as `v3`.
    """
    versions.choose(coordinate(request, slug), body.name)
    return body

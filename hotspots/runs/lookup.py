"""Which runs a member gets to see."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from hotspots.runs.models import Run
from ingest.studies.access import StudyRequest
from ingest.studies.models import Study


def visible_runs(request: StudyRequest) -> QuerySet[Run]:
    return request.study.runs.defer("trips")


def finished_run(request: StudyRequest, pk: int) -> Run:
    return get_object_or_404(visible_runs(request).exclude(finished=None), pk=pk)


def latest_run(study: Study) -> Run | None:
    return study.runs.defer("trips").exclude(finished=None).first()

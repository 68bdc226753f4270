"""What members may decide about a run, on a page or through the API."""

from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404

from hotspots.runs.lookup import visible_questions
from hotspots.runs.models import Run
from ingest.jobs.queueing import cancel
from ingest.privacy.log import record
from ingest.studies.access import StudyRequest
from ingest.studies.models import Role


def cancel_run(request: StudyRequest, pk: int) -> Run:
    run = get_object_or_404(visible_questions(request), pk=pk)
    if request.role != Role.COORDINATOR and run.created_by != request.user:
        raise PermissionDenied("Only a coordinator can cancel somebody else's run.")
    cancel("run", pk)
    return run


def publish_run(request: StudyRequest, pk: int, published: bool) -> Run:
    run = get_object_or_404(visible_questions(request).exclude(finished=None), pk=pk)
    request.study.runs.filter(pk=pk).update(published=published)
    record(request, f"{'Published' if published else 'Took back'} run {pk}")
    return run

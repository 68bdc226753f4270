"""The health check: whether the database, the broker and a worker all respond."""

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, connection
from django.http import HttpRequest, JsonResponse

from hotspots.site.celery import app
from ingest.jobs.delivery import BROKER_ERRORS, broker


@login_not_required
def healthz(request: HttpRequest) -> JsonResponse:
    answers = dict.fromkeys(["database", "broker", "worker"], False)
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM jobs_job LIMIT 1")
        answers["database"] = True
    except DatabaseError:
        pass
    try:
        with broker() as link:
            answers["broker"] = True
            answers["worker"] = bool(app.control.ping(timeout=1, limit=1, connection=link))
    except BROKER_ERRORS:
        pass
    return JsonResponse(answers, status=200 if all(answers.values()) else 503)

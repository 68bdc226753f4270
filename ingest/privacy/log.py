"""Downloads go through here, so that none is missing from the log."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from ingest.studies.access import StudyRequest


def record(request: StudyRequest, action: str) -> None:
    request.study.log.create(actor=request.user.username, action=action)


def download(
    request: StudyRequest, name: str, data: bytes, content_type: str = "application/octet-stream"
) -> HttpResponse:
    name = "".join(letter if letter.isprintable() and letter not in '/\\:*?"<>|' else "_" for letter in name)
    record(request, f"Exported {name}")
    return HttpResponse(data, content_type, headers={"Content-Disposition": content_disposition_header(True, name)})

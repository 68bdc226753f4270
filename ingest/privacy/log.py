"""Downloads go through here, so that none is missing from the log."""

import re

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from ingest.studies.access import StudyRequest
from ingest.studies.models import Study


def record(request: StudyRequest, action: str) -> None:
    request.study.log.create(actor=request.user.username, action=action)


def forget_files(study: Study, code: str) -> None:
    """Strike out the names of a participant's files and trips, which may hold their name and their hours.

    Nothing tells whose a deleted upload was, so all of those go.
    """
    present = set(study.uploads.values_list("name", flat=True))
    for entry in study.log.filter(action__contains=" the upload "):
        did, _, name = entry.action.partition(" the upload ")
        if name not in present and did in ("Exported", "Deleted", "Let through"):
            study.log.filter(pk=entry.pk).update(action=f"{did} an upload")
    trips = rf"^Exported {re.escape(_as_file_name(code))}-\d{{8}}T\d{{6}}\.csv$"
    study.log.filter(action__regex=trips).update(action=f"Exported a trip of {code}")


def download(
    request: StudyRequest, name: str, data: bytes, content_type: str = "application/octet-stream"
) -> HttpResponse:
    name = _as_file_name(name)
    record(request, f"Exported {name}")
    return HttpResponse(data, content_type, headers={"Content-Disposition": content_disposition_header(True, name)})


def _as_file_name(text: str) -> str:
    return "".join(letter if letter.isprintable() and letter not in '/\\:*?"<>|' else "_" for letter in text)

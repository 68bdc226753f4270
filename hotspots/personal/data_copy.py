"""A zip of one participant's data."""

import json
import tempfile
import zipfile
from dataclasses import replace
from typing import IO

import numpy as np

from hotspots.personal.routes import recent_routes
from hotspots.visits.models import Interview
from ingest.formats.core.file_warnings import may_mean_unread_part
from ingest.formats.study_tables.windows_csv import header_for, rows_of
from ingest.studies.models import Participant
from ingest.trips.models import Trip
from ingest.uploads.models import Upload
from ingest.uploads.read_job import stored_file

_NOTE = (
    "trips/ has a row for each second that you recorded, and files/ Empatica's recordings as they came.\n"
    "Your sheet could be lost. So this copy has only the routes of the last few days, and no GPS files.\n"
    "The study's coordinator can give you everything.\n"
)


def copy_of(participant: Participant, whole: bool) -> IO[bytes]:
    """Return a zip of the participant's data. Unless `whole`, it has only the positions that their link shows."""
    stream, recent = tempfile.TemporaryFile(), set(recent_routes(participant).values_list("pk", flat=True))  # noqa: SIM115
    # An excluded file may be somebody else's.
    uploads = participant.uploads.filter(excluded=False)
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(
            "about.json", json.dumps(_about(participant, whole), ensure_ascii=False, indent=2, default=str)
        )
        if not whole:
            archive.writestr("README.txt", _NOTE)
        for trip in participant.trips.defer("line").iterator(10):
            archive.writestr(f"trips/{trip.start:%Y%m%dT%H%M%S}.csv", _table(trip, whole or trip.pk in recent))
        for upload in uploads if whole else filter(_holds_no_place, uploads):
            name = upload.name.replace("\\", "/").rpartition("/")[2]
            archive.writestr(f"files/{upload.pk}-{name}", stored_file(upload).data)
    stream.seek(0)
    return stream


def _holds_no_place(upload: Upload) -> bool:
    """Whether the upload is certain to hold no positions: only Empatica files that were read in full are."""
    return upload.format in ("e4", "embraceplus") and not any(map(may_mean_unread_part, upload.coded_warnings))


def _about(participant: Participant, whole: bool) -> dict[str, object]:
    interviews = Interview.objects.filter(participant=participant).values("visit__title", "text")
    return {
        "study": participant.study.name,
        "code": participant.code,
        "attributes": participant.attributes,
        "consent": list(participant.agreements.values("created", "consent__number", "consent__text")),
        # A note may reveal where the place is, so only the whole copy has notes.
        "labels": list(participant.labels.values("start", "end", "kind", "source", *["note"] * whole)),
    } | ({"interviews": list(interviews)} if whole else {})


def _table(trip: Trip, with_route: bool) -> bytes:
    scored, nowhere = trip.scored(), np.full(trip.windows, np.nan)
    scored = scored if with_route else replace(scored, lat=nowhere, lon=nowhere)
    return header_for(scored) + rows_of(scored)

"""The `read` job: find out what an upload holds, and which period it covers."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace

from django.core.files.storage import default_storage
from django.db import transaction

from analysis.arrays import Progress
from analysis.messages import say
from analysis.periods import Period
from ingest.coded import with_codes
from ingest.formats.core.contents import Contents, File
from ingest.formats.core.faults import BadFile
from ingest.formats.core.spool import Spool
from ingest.formats.core.text import printable
from ingest.formats.folders.pairing import is_rolled_over, read_beside, shifted
from ingest.jobs.models import Job
from ingest.jobs.queue import enqueue
from ingest.studies.models import Participant
from ingest.uploads.copies import hold_if_copy
from ingest.uploads.models import Upload, as_period, covering

_MISSING = "missing"


def read_upload(upload_id: int, progress: Progress) -> None:
    upload = Upload.objects.select_related("study", "participant").filter(pk=upload_id).first()
    if upload is None or upload.participant is None:
        return
    try:
        contents = contents_of(upload, recorded_periods(upload.participant), Spool())
    except BadFile as failure:
        if failure.code != _MISSING:  # A missing file may come back, so its trips are kept.
            _record(upload, upload.participant, Contents(""))
        raise
    _record(upload, upload.participant, contents)


def hold_earlier_copies(participant: Participant) -> None:
    """Check the uploads that have no sketch for copies. They were read by a release without that check."""
    recorded = recorded_periods(participant)
    for upload in participant.uploads.filter(excluded=False, sketch=None).exclude(recorded=None, tracked=None):
        with contextlib.suppress(BadFile):
            hold_if_copy(upload, contents_of(upload, recorded))


def record_earlier_spans(participant: Participant) -> None:
    """Fill in `spans` for the uploads that a release without it has read."""
    for upload in participant.uploads.filter(excluded=False, spans__isnull=True).exclude(recorded=None):
        contents = contents_of(upload, recorded_periods(participant), Spool())
        Upload.objects.filter(pk=upload.pk, spans__isnull=True).update(spans=_spans_in(contents))


def retry_files_that_are_back() -> None:
    """Retry jobs that failed on a missing file, if it is back: an unmounted disk or failing bucket hides all files."""
    for job in Job.objects.filter(state=Job.State.FAILED, failure_code=_MISSING, kind__in=["read", "score"]):
        uploads = Upload.objects.filter(
            excluded=False, **{"pk" if job.kind == "read" else "participant": job.target_id}
        )
        if all(map(default_storage.exists, uploads.values_list("original", flat=True))):
            enqueue(job.study, job.kind, job.target_id)


def stored_file(upload: Upload) -> File:
    try:
        return upload.file()
    except FileNotFoundError:
        raise BadFile(upload.name, say("the stored file is gone. Restore it from a backup."), code=_MISSING) from None


def contents_of(upload: Upload, recorded: Sequence[Period], spool: Spool | None = None) -> Contents:
    file = stored_file(upload)
    before_offset = [
        Period(period.start - upload.clock_offset_s, period.end - upload.clock_offset_s) for period in recorded
    ]
    return shifted(read_beside(file, replace(upload.read_options, spool=spool), before_offset), upload.clock_offset_s)


def recorded_periods(participant: Participant) -> list[Period]:
    stored = participant.uploads.filter(excluded=False, recorded__isnull=False).values_list("recorded", flat=True)
    return [as_period(period) for period in stored]


def read_again_if_settled(participant: Participant) -> None:
    """Queue a track to be read again if a later recording resolves its ambiguous dates or shows a week rollover."""
    recorded = recorded_periods(participant)
    ambiguous = Job.objects.filter(study=participant.study, kind="read", failure_code="ambiguous_date")
    doubtful = set(ambiguous.values_list("target_id", flat=True))
    for upload in participant.uploads.filter(excluded=False, recorded=None):
        if upload.pk in doubtful:
            with contextlib.suppress(BadFile):
                contents_of(upload, recorded)
                enqueue(participant.study, "read", upload.pk)
        elif upload.tracked and is_rolled_over(as_period(upload.tracked), recorded):
            enqueue(participant.study, "read", upload.pk)


@transaction.atomic
def _record(upload: Upload, participant: Participant, contents: Contents) -> None:
    hold_if_copy(upload, contents)
    Upload.objects.filter(pk=upload.pk).update(
        format=contents.format[:64],
        recorded=covering(contents.recordings),
        spans=_spans_in(contents),
        tracked=covering(contents.tracks),
        readings=[{name: printable(text) for name, text in vars(each).items()} for each in contents.readings],
        **with_codes(printable, warnings=list(contents.warnings)),
    )
    enqueue(upload.study, "score", participant.pk)


def _spans_in(contents: Contents) -> list[tuple[float, float]]:
    return [(recording.start, recording.end) for recording in contents.recordings]

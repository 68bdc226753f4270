"""Change how an upload is read. The original stays as it is."""

from datetime import datetime

from django.db import IntegrityError, transaction

from analysis.errors import Refusal
from ingest.jobs.queueing import enqueue, forget
from ingest.studies.models import Participant
from ingest.uploads.models import Upload


@transaction.atomic
def mend(
    upload: Upload,
    participant: Participant,
    timezone: str,
    clock_offset_s: int,
    excluded: bool,
    eeg_start: datetime | None = None,
    eeg_references: str = "",
) -> None:
    """With nothing changed, this tries the upload again."""
    study, earlier_participant = participant.study, upload.participant_id
    try:
        Upload.objects.filter(pk=upload.pk).update(
            participant=participant,
            timezone=timezone,
            clock_offset_s=clock_offset_s,
            excluded=excluded,
            eeg_start=eeg_start,
            eeg_references=eeg_references,
        )
    except IntegrityError:
        raise Refusal(f"{participant.code} has this file already.") from None
    if excluded:
        forget("read", [upload.pk])
    else:
        enqueue(study, "read", upload.pk)
    if earlier_participant and (excluded or earlier_participant != participant.pk):
        enqueue(study, "score", earlier_participant)

"""Correct an upload's participant, clock and other settings. The stored file does not change."""

from datetime import datetime
from typing import Any

from django.db import IntegrityError, transaction

from analysis.errors import Refusal
from analysis.messages import say
from ingest.jobs.queue import enqueue, forget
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
    """Save the upload's settings, and queue it to be read unless it is excluded. With no change, this is a retry."""
    study, row = participant.study, Upload.objects.filter(pk=upload.pk)
    if not Participant.objects.select_for_update(no_key=True).filter(pk=participant.pk, withdrawn=None):
        raise Refusal(say("{code} has withdrawn, so no file can become theirs.", code=participant.code))
    upload = row.select_for_update(no_key=True).first() or upload
    earlier_participant = upload.participant_id
    if is_moved := earlier_participant != participant.pk:
        _remember_filing(upload, participant)
    was_doubted = bool(upload.held or upload.copy_of_id or len(upload.people) > 1)
    try:
        row.update(
            # A reassigned upload is checked for copies again. Including it for the same participant vouches for it.
            held=upload.held if excluded else "",
            vouched=not is_moved and (upload.vouched or (was_doubted and not excluded)),
            participant=participant,
            timezone=timezone,
            clock_offset_s=clock_offset_s,
            excluded=excluded,
            eeg_start=eeg_start,
            eeg_references=eeg_references,
        )
    except IntegrityError:
        raise Refusal(say("{code} has this file already.", code=participant.code)) from None
    if excluded:
        forget("read", [upload.pk])
    else:
        enqueue(study, "read", upload.pk)
        if upload.held == "person" and not is_moved:  # Also release their other files that name that wearer.
            alike = participant.uploads.filter(held="person", people=upload.people)
            for other in alike.values_list("pk", flat=True):
                enqueue(study, "read", other)
            alike.update(held="", excluded=False, copy_of=None)
    if earlier_participant and (excluded or earlier_participant != participant.pk):
        enqueue(study, "score", earlier_participant)


def change(upload: Upload, **fields: Any) -> None:
    """Call `mend` with these fields changed, and the others as they are."""
    kept = ("participant", "timezone", "clock_offset_s", "excluded", "eeg_start", "eeg_references")
    fields = {name: getattr(upload, name) for name in kept} | fields
    if fields["participant"]:
        mend(upload, **fields)
    elif fields["excluded"] != upload.excluded:
        Upload.objects.filter(pk=upload.pk).update(excluded=fields["excluded"])
    else:
        raise Refusal(say("{name} has no participant. Assign it first.", name=upload.name))


def leave_out(upload: Upload) -> None:
    """Decide against a held upload: it stays excluded, and no longer waits for a decision."""
    Upload.objects.filter(pk=upload.pk).update(held="")


def _remember_filing(upload: Upload, owner: Participant) -> None:
    """Record in the new owner's `filed_under` whom the upload was assigned to before.

    Runs and detectors have used it under that participant, and must be deleted too if the owner withdraws.
    """
    if earlier := upload.participant:
        row = Participant.objects.filter(pk=owner.pk)
        row.update(filed_under=sorted({*row.get().filed_under, *earlier.filed_under, earlier.pk} - {owner.pk}))

"""Take a file in. The page, the command and the demo all come through here."""

import hashlib
import uuid

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import IntegrityError, transaction

from analysis.errors import Refusal
from ingest.formats.base import File
from ingest.jobs.queueing import enqueue, forget
from ingest.studies.models import Participant, Study
from ingest.uploads.models import Upload


class NotStored(Refusal):
    pass


def accept(participant: Participant, file: File) -> Upload | None:
    """Store the file and queue its reading. Returns None if the participant has it already."""
    digest = hashlib.sha256(file.data).hexdigest()
    if participant.uploads.filter(sha256=digest).exists():
        return None
    name = "".join(letter for letter in file.name if letter.isprintable())[-255:] or "unnamed"
    stored = _store(f"{participant.study_id}/{participant.pk}/{uuid.uuid4().hex}", name, file.data)
    try:
        with transaction.atomic():
            upload = participant.uploads.create(name=name, original=stored, sha256=digest, size=len(file.data))
            enqueue(participant.study, "read", upload.pk)
    except IntegrityError:
        default_storage.delete(stored)
        return None
    return upload


@transaction.atomic
def discard(upload: Upload) -> None:
    """Delete an upload for good, with the trips that were made from it."""
    forget("read", [upload.pk])
    path = str(upload.original.name)
    upload.delete()
    enqueue(upload.participant.study, "score", upload.participant_id)
    transaction.on_commit(lambda: default_storage.delete(path))


@transaction.atomic
def process_again(study: Study) -> None:
    """After a change of settings."""
    for upload_id in Upload.objects.filter(participant__study=study, excluded=False).values_list("pk", flat=True):
        enqueue(study, "read", upload_id)


@transaction.atomic
def score_again(study: Study) -> None:
    """After a change that leaves the reading of files as it was."""
    for participant_id in study.participants.values_list("pk", flat=True):
        enqueue(study, "score", participant_id)


def _store(path: str, name: str, data: bytes) -> str:
    try:
        return default_storage.save(path, ContentFile(data))
    except OSError as error:
        default_storage.delete(path)
        cause = error.strerror or "the storage does not answer"
        raise NotStored(f"{name} was not stored: {cause}. Keep your copy, and upload it again later.") from None

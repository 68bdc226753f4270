"""Resumable uploads: files arrive in small chunks (pieces), so that a broken connection loses only one chunk."""

import hashlib
from collections.abc import Iterable
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet, Sum
from django.utils import timezone

from analysis.errors import Refusal
from hotspots.personal.models import Piece
from ingest.formats.core.archive import is_clutter
from ingest.formats.core.contents import File
from ingest.formats.core.faults import MAX_FILE_BYTES
from ingest.formats.registry import bundle
from ingest.studies.models import Participant
from ingest.uploads.originals import accept

_KEPT = timedelta(days=2)
_REPEATED = timedelta(hours=1)
_BYTES_A_DAY = MAX_FILE_BYTES
_FILES_A_DAY = 1000


@transaction.atomic
def add_piece(participant: Participant, key: str, offset: int, data: bytes) -> int:
    """Append a chunk and return the bytes received so far, which is the next offset.

    A chunk at any other offset is ignored.
    """
    if not Participant.objects.select_for_update(no_key=True).filter(pk=participant.pk, withdrawn=None):
        raise Refusal("You have withdrawn, so nothing was stored.")
    have = _size(_pieces(participant, key))
    if offset != have or not data:
        return have
    _check_allowance(participant, _size(participant.pieces.all()) + len(data), 1)
    participant.pieces.create(key=_stored_key(key), offset=offset, size=len(data), data=data)
    return have + len(data)


def put_together(participant: Participant, listed: list[tuple[str, str, int]]) -> None:
    """Assemble and store the files in `listed`, given as (key, name, size), then delete their chunks."""
    files = []
    for key, name, size in {key: (key, name, size) for key, name, size in listed}.values():
        data = b"".join(_pieces(participant, key).values_list("data", flat=True))
        if not data and size and participant.uploads.filter(created__gt=timezone.now() - _REPEATED).exists():
            continue  # A retry: the files were stored, but the phone missed the response.
        if len(data) != size:
            raise Refusal(f"{name} has not arrived whole. Please send it again.")
        files.append(File(name, data))
    store_own(participant, files)
    participant.pieces.filter(key__in=[_stored_key(key) for key, _, _ in listed]).delete()


def store_own(participant: Participant, files: Iterable[File]) -> None:
    """Store the files as this participant's, even if their names or contents refer to somebody else."""
    files = bundle(file for file in files if not is_clutter(file.name))
    _check_allowance(participant, sum(len(file.data) for file in files), len(files))
    for file in files:
        accept(participant, file)


def forget_old_pieces() -> None:
    Piece.objects.filter(created__lt=timezone.now() - _KEPT).delete()


def _check_allowance(participant: Participant, size: int, files: int) -> None:
    today = participant.uploads.filter(created__gt=timezone.now() - timedelta(days=1))
    if _size(today) + size > _BYTES_A_DAY or today.count() + files > _FILES_A_DAY:
        raise Refusal("That is more than can be sent in one day. Please send the rest tomorrow.")


def _pieces(participant: Participant, key: str) -> QuerySet[Piece]:
    return participant.pieces.filter(key=_stored_key(key))


def _stored_key(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


def _size(rows: QuerySet) -> int:
    return int(rows.aggregate(total=Sum("size", default=0))["total"])

"""Hold an upload that would count one person as several, or several people as one.

A held upload is excluded until a coordinator decides on it. If they let it through, it is vouched, and is not held
again while it stays with that participant.
"""

from datetime import timedelta

from django.db import connection, transaction
from django.db.models import Q, QuerySet

from ingest.formats.bundles.likeness import WIDEST_SHIFT_S, Sketch, is_another_band, shared_part, zone_shifts
from ingest.formats.core.contents import Contents
from ingest.formats.core.text import printable
from ingest.uploads.models import Upload, UploadSketch, as_period, covering

_LOCK = 7_310_002


@transaction.atomic
def hold_if_copy(upload: Upload, contents: Contents) -> bool:
    """Store the upload's sketch, and hold the upload if it is a copy or mixed up. Returns whether it was held.

    A lock on the study ensures that, of two copies read at once, the second is held.
    """
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s, %s)", [_LOCK, upload.study_id])
    row, sketch = Upload.objects.filter(pk=upload.pk), Sketch.of(contents)
    if not row.exists():
        return False
    UploadSketch(upload=upload, data=sketch.to_bytes()).save()
    row.update(people=[printable(code) for code in contents.people])
    if not row.filter(participant=upload.participant, excluded=False, vouched=False).exists():
        return False
    for other in _rivals(upload, contents).iterator(20):
        is_same = other.upload.sha256 == upload.sha256
        if part := "file" if is_same else shared_part(sketch, Sketch.from_bytes(bytes(other.data))):
            row.update(excluded=True, held=part, copy_of=other.upload)
            return True
    held, rival = _mixed_up(upload, contents, sketch)
    return bool(held and row.update(excluded=True, held=held, copy_of=rival))


def _mixed_up(upload: Upload, contents: Contents, sketch: Sketch) -> tuple[str, Upload | None]:
    """Why the file may not be this participant's alone (one of `MIXED_UP`, or empty), and the conflicting upload."""
    if len(contents.people) > 1:
        return "people", None
    own = upload.study.uploads.filter(participant=upload.participant, excluded=False).exclude(pk=upload.pk)
    if people := [printable(code) for code in contents.people]:
        other = own.exclude(people=[]).order_by("pk").first()
        if other and not own.filter(people__contains=people).exists():
            return "person", other
    if (recorded := covering(contents.recordings)) and not any(recording.eeg for recording in contents.recordings):
        overlapping = own.filter(recorded__overlap=recorded).exclude(vouched=True, copy_of=upload)
        for other in overlapping.exclude(sketch=None).select_related("sketch").order_by("pk").iterator(20):
            if not other.holds_eeg and is_another_band(sketch, Sketch.from_bytes(bytes(other.sketch.data))):
                return "band", other
    return "", None


def _rivals(upload: Upload, contents: Contents) -> QuerySet[UploadSketch]:
    alike = Q(upload__sha256=upload.sha256)
    if tracked := covering(contents.tracks):
        alike |= Q(upload__tracked__overlap=tracked)
    if recorded := covering(contents.recordings):
        widest, own = timedelta(seconds=WIDEST_SHIFT_S), as_period(recorded)
        near = upload.study.uploads.filter(recorded__overlap=(recorded.lower - widest, recorded.upper + widest))
        spans = ((pk, as_period(span)) for pk, span in near.values_list("pk", "recorded"))
        shifted = [pk for pk, span in spans if zone_shifts(own.start - span.start, own.end - span.end)]
        alike |= Q(upload__recorded__overlap=recorded) | Q(upload__in=shifted)
    others = UploadSketch.objects.filter(alike, upload__study=upload.study_id, upload__excluded=False)
    # Skip the participant's own uploads, and vouched ones that are newer or were held as a copy of this one.
    settled = Q(upload__participant=upload.participant) | Q(upload__vouched=True, upload__gt=upload.pk)
    settled |= Q(upload__vouched=True, upload__copy_of=upload)
    return others.exclude(settled).select_related("upload").order_by("pk")

"""Hold back a file that another participant has already: one walk under three codes would count as three people."""

from datetime import timedelta

from django.db import connection, transaction
from django.db.models import Q, QuerySet

from ingest.formats.base import Contents
from ingest.formats.likeness import WIDEST_SHIFT_S, Sketch, shared_part, zone_shifts
from ingest.uploads.models import Upload, UploadSketch, as_period, covering

_LOCK = 7_310_002


@transaction.atomic
def hold_if_copy(upload: Upload, contents: Contents) -> bool:
    """It is excluded until a coordinator decides. Of two that are read at once, the second is held."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s, %s)", [_LOCK, upload.study_id])
    row, sketch = Upload.objects.filter(pk=upload.pk), Sketch.of(contents)
    if not row.exists():
        return False
    UploadSketch(upload=upload, data=sketch.to_bytes()).save()
    if not row.filter(participant=upload.participant, excluded=False, vouched=False).exists():
        return False
    for other in _rivals(upload, contents).iterator(20):
        is_same = other.upload.sha256 == upload.sha256
        if part := "file" if is_same else shared_part(sketch, Sketch.from_bytes(bytes(other.data))):
            row.update(excluded=True, held=part, copy_of=other.upload)
            return True
    return False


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
    # One that was let through as a copy of this one is settled.
    settled = Q(upload__participant=upload.participant) | Q(upload__vouched=True, upload__gt=upload.pk)
    settled |= Q(upload__vouched=True, upload__copy_of=upload)
    return others.exclude(settled).select_related("upload").order_by("pk")

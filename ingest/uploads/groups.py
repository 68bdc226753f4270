"""Group a participant's uploads by wearing: a spell of wearing the band, whose recordings have no long gap."""

from collections.abc import Sequence
from dataclasses import dataclass

from analysis.periods import Period, Span, wearings
from ingest.studies.models import Participant
from ingest.uploads.models import Upload, as_period


@dataclass(frozen=True)
class _Recorded(Period):
    upload: Upload


@dataclass(frozen=True)
class UploadGroup:
    """The files of one wearing of the band, and the tracks that overlap it."""

    period: Period
    recordings: list[Upload]
    tracks: list[Upload]


class TrackFiles:
    def __init__(self, uploads: Sequence[Upload]):
        self._periods = {upload: as_period(upload.tracked) for upload in uploads if upload.tracked}

    def beside(self, wearing: Span) -> list[Upload]:
        """The tracks that overlap the wearing, and the phone's files next to it, as a phone is silent at rest."""
        phone = [(period, upload) for upload, period in self._periods.items() if upload.feed == Upload.Feed.PHONE]
        before = max((each for each in phone if each[0].start < wearing.start), key=_start, default=None)
        after = min((each for each in phone if each[0].end > wearing.end), key=_start, default=None)
        found = [
            upload
            for upload, period in self._periods.items()
            if period.start <= wearing.end and wearing.start <= period.end + 1
        ]
        near = [each[1] for each in (before, after) if each]
        return found + [upload for upload in near if upload not in found] if found or len(near) == 2 else []


def _start(file: tuple[Period, Upload]) -> float:
    return file[0].start


def upload_groups(participant: Participant) -> list[UploadGroup]:
    uploads = list(participant.uploads.filter(excluded=False).order_by("sha256"))
    spans = [_Recorded(**vars(as_period(upload.recorded)), upload=upload) for upload in uploads if upload.recorded]
    groups, tracks = [], TrackFiles(uploads)
    for wearing in wearings(spans):
        period = Period(wearing[0].start, max(span.end for span in wearing))
        groups.append(UploadGroup(period, [span.upload for span in wearing], tracks.beside(period)))
    return groups

"""Group a participant's uploads by wearing: a spell of wearing the band, whose recordings have no long gap."""

from dataclasses import dataclass

from analysis.periods import Period, overlap_s, wearings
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


def upload_groups(participant: Participant) -> list[UploadGroup]:
    uploads = list(participant.uploads.filter(excluded=False).order_by("sha256"))
    spans = [_Recorded(**vars(as_period(upload.recorded)), upload=upload) for upload in uploads if upload.recorded]
    return [
        UploadGroup(
            period=Period(wearing[0].start, max(span.end for span in wearing)),
            recordings=[span.upload for span in wearing],
            tracks=[upload for upload in uploads if upload.tracked and overlap_s(as_period(upload.tracked), wearing)],
        )
        for wearing in wearings(spans)
    ]

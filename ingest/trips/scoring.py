"""The `score` job: bring a participant's trips in line with their uploads."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache

from django.db import transaction

from analysis.arrays import Progress
from analysis.signals.timeline import make_timeline
from analysis.stress.detectors import BUILT_IN
from analysis.stress.scoring import trips_with_signals, wearings
from ingest.formats.base import Contents, combined
from ingest.formats.pairing import Period, overlap_s
from ingest.studies.models import Participant
from ingest.trips.storing import store_trip
from ingest.uploads.models import Upload, as_period
from ingest.uploads.reading import contents_of, read_again_if_settled, recorded_periods


@dataclass(frozen=True)
class _Recorded(Period):
    upload: Upload


def score_participant(participant_id: int, progress: Progress) -> None:
    """Only recordings whose files or settings have changed are scored again."""
    participant = Participant.objects.select_related("study").filter(pk=participant_id).first()
    if participant is None:
        return
    read_again_if_settled(participant)
    study, recorded = participant.study, recorded_periods(participant)
    groups = {_source(participant, uploads): uploads for uploads in upload_groups(participant)}
    done = set(participant.trips.values_list("source", flat=True))
    missing = [source for source in groups if source not in done]
    detector = BUILT_IN[study.detector]()

    @lru_cache(maxsize=4)  # A logger's file may span many recordings.
    def read(upload: Upload) -> Contents:
        return contents_of(upload, recorded)

    for number, source in enumerate(missing, start=1):
        recordings = combined([read(upload) for upload in groups[source].recordings]).recordings
        tracks = combined([read(upload) for upload in groups[source].tracks]).tracks
        trips = list(trips_with_signals(participant.code, recordings, tracks, detector, study.steps))
        with transaction.atomic():
            for trip, signals, route in trips:
                timeline = make_timeline(signals, route, trip.start - signals.start, len(trip))
                store_trip(participant, trip, timeline, study.detector, source)
            study.mark_changed()
        progress(number / len(missing))
    with transaction.atomic():
        if participant.trips.exclude(source__in=groups).only("pk", "participant").delete()[0]:
            study.mark_changed()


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


def _source(participant: Participant, group: UploadGroup) -> str:
    files = [
        (upload.sha256, upload.clock_offset_s, upload.read_options.timezone)
        for upload in group.recordings + group.tracks
    ]
    return hashlib.sha256(
        repr((files, participant.study.detector, sorted(participant.study.switched_steps.items()))).encode()
    ).hexdigest()

"""The `score` job: bring a participant's trips in line with their uploads."""

import hashlib
from collections.abc import Collection
from functools import lru_cache

from django.db import transaction

from analysis.arrays import Progress
from analysis.periods import Period, overlap_s
from analysis.signals.timeline import make_timeline
from analysis.stress.scoring import trips_with_signals
from ingest.detectors.lookup import detector_name_for, detector_named
from ingest.formats.core.contents import Contents, combined
from ingest.jobs.queue import enqueue
from ingest.privacy.zones import hidden_areas, outside
from ingest.studies.models import Participant
from ingest.trips.edition import current_edition
from ingest.trips.rows import store_trip
from ingest.uploads.groups import UploadGroup, upload_groups
from ingest.uploads.models import Upload
from ingest.uploads.read_job import contents_of, hold_earlier_copies, read_again_if_settled, recorded_periods


def score_participant(participant_id: int, progress: Progress) -> None:
    """Score the recordings whose files, settings or scoring code have changed, and delete outdated trips."""
    participant = Participant.objects.select_related("study").filter(pk=participant_id).first()
    if participant is None:
        return
    Participant.objects.filter(pk=participant_id).update(edition_tried=current_edition())
    hold_earlier_copies(participant)
    read_again_if_settled(participant)
    study, recorded = participant.study, recorded_periods(participant)
    detector, hidden = detector_name_for(participant), hidden_areas(study, participant)
    how = (current_edition(), detector, sorted(study.switched_steps.items()), [area.wkt for area in hidden])
    groups = {_source(uploads, how): uploads for uploads in upload_groups(participant)}
    _delete_trips_without_files(participant, groups.values())
    done = set(participant.trips.values_list("source", flat=True))
    missing = [source for source in groups if source not in done]

    @lru_cache(maxsize=4)  # A logger's file may span many recordings.
    def read(upload: Upload) -> Contents:
        return contents_of(upload, recorded)

    for number, source in enumerate(missing, start=1):
        recordings = combined([read(upload) for upload in groups[source].recordings]).recordings
        tracks = combined([read(upload) for upload in groups[source].tracks]).tracks
        trips = list(
            trips_with_signals(participant.code, recordings, tracks, detector_named(study, detector), study.steps)
        )
        with transaction.atomic():
            # The lock makes a concurrent withdrawal wait for these trips, and then delete them too.
            if not Participant.objects.select_for_update(no_key=True).filter(pk=participant_id, withdrawn=None):
                return
            hidden = hidden_areas(study, participant)  # A zone may have been drawn meanwhile.
            for trip, signals, route in trips:
                timeline = make_timeline(signals, route, trip.start - signals.start, len(trip))
                store_trip(participant, outside(hidden, trip), timeline, detector, source)
            study.mark_changed()
        progress(number / len(missing))
    with transaction.atomic():
        if participant.trips.exclude(source__in=groups).only("pk", "participant").delete()[0]:
            study.mark_changed()
    if missing and participant.labels.exists():
        enqueue(study, "drift", study.pk)


@transaction.atomic
def _delete_trips_without_files(participant: Participant, groups: Collection[UploadGroup]) -> None:
    """Delete the trips whose files were reassigned, excluded or deleted. It runs before scoring, which may fail."""
    periods, tracked = [group.period for group in groups], [group.period for group in groups if group.tracks]
    gone = [
        pk
        for pk, start, windows, located in participant.trips.values_list("pk", "start", "windows", "located_windows")
        if not overlap_s(Period(start.timestamp(), start.timestamp() + windows), tracked if located else periods)
    ]
    if participant.trips.filter(pk__in=gone).only("pk", "participant").delete()[0]:
        participant.study.mark_changed()


def _source(group: UploadGroup, how: object) -> str:
    uploads = group.recordings + group.tracks
    files = [(upload.sha256, upload.clock_offset_s, upload.read_options.timezone) for upload in uploads]
    eeg = [
        (upload.read_options.eeg_references, upload.read_options.eeg_start) for upload in uploads if upload.holds_eeg
    ]
    tables = [(upload.readings, upload.eeg_start, upload.recorded, upload.tracked) for upload in uploads]
    return hashlib.sha256(repr((files, how, *eeg, tables)).encode()).hexdigest()

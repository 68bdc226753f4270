"""Each upload's standing: its state of processing, with a label and an explanation for the coordinator."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from analysis.periods import Period, overlap_s
from analysis.signals.advice import Losses, advice_on
from ingest.formats.folders.pairing import explain_unpaired, likely_shift_h
from ingest.jobs.models import Job
from ingest.studies.models import Participant, Study
from ingest.trips.models import LOSSES, Trip
from ingest.uploads.models import MIXED_UP, Upload, as_period


@dataclass(frozen=True)
class Standing:
    """An upload's standing. `state` is working, failed, unpaired, held, excluded or done.

    `shift_h` is a clock shift, in hours, that would pair a track with a recording.
    """

    upload: Upload
    state: str
    label: str
    detail: str = ""
    percent: int = 100
    shift_h: int | None = None


def standings(study: Study, participant: Participant | None = None) -> list[Standing]:
    """The standings of a study's uploads, or of one participant's, newest first."""
    own = {"participant": participant} if participant else {}
    jobs: dict[tuple[str, int | None], Job] = {
        (job.kind, job.target_id): job for job in study.jobs.filter(kind__in=["read", "score"])
    }
    uploads = list(study.uploads.filter(**own).select_related("participant", "copy_of__participant"))
    recorded: dict[int | None, list[Period]] = defaultdict(list)
    tracked: dict[int | None, list[Period]] = defaultdict(list)
    for upload in uploads:
        for periods, stored in ((recorded, upload.recorded), (tracked, upload.tracked)):
            if stored and not upload.excluded:
                periods[upload.participant_id].append(as_period(stored))
    trips: dict[int | None, list[tuple[Period, Losses]]] = defaultdict(list)
    rows = Trip.objects.in_street().filter(participant__study=study, **own).values_list("participant", "start", *LOSSES)
    for person, start, windows, usable, loss in rows:
        trips[person].append((Period(start.timestamp(), start.timestamp() + windows), (windows, usable, loss)))
    return [
        _unfinished(upload, jobs.get(("read", upload.pk)), jobs.get(("score", upload.participant_id)))
        or _advised(
            _paired(upload, recorded[upload.participant_id], tracked[upload.participant_id]),
            trips[upload.participant_id],
        )
        for upload in uploads
    ]


def why_held(upload: Upload) -> str:
    other = upload.copy_of
    if upload.held in MIXED_UP:
        doubts = {
            "people": f"The file holds several people: {', '.join(upload.people)}",
            "person": f"The file names {''.join(upload.people)}, but {upload.participant}'s other files do not",
            "band": f"It overlaps {other or 'a deleted file'}, but is from another band",
        }
        return f"{doubts[upload.held]}. Two people must not count as one, so it is left out until you decide."
    whose = (
        f"{other.participant} has the same {upload.held} in {other.name}"
        if other
        else "It was a copy of a deleted file"
    )
    return f"{whose}. One walk must not count as two people, so it is left out until you decide."


def _advised(standing: Standing, trips: Sequence[tuple[Period, Losses]]) -> Standing:
    upload = standing.upload
    if not upload.recorded or upload.holds_eeg:
        return standing
    recorded = as_period(upload.recorded)
    advice = advice_on(
        losses for period, losses in trips if period.start < recorded.end and period.end > recorded.start
    )
    return replace(standing, detail=f"{standing.detail} {advice}".strip())


def _unfinished(upload: Upload, reading: Job | None, scoring: Job | None) -> Standing | None:
    if upload.held:
        return Standing(upload, "held", "Held back", why_held(upload))
    if upload.excluded:
        return Standing(upload, "excluded", "Excluded", "The file is kept, but is in no trip.")
    if upload.participant is None:
        cause = "Its name and folder hold no participant's code, or more than one. Open it to assign it."
        if upload.people:
            cause = f"The file names {upload.people[0]}, who is no participant yet. Open it to assign it."
        return Standing(upload, "unpaired", "No participant", cause)
    for job, label, begins, spans in ((reading, "Reading", 5, 25), (scoring, "Scoring", 30, 70)):
        if job and job.state == Job.State.FAILED:
            return Standing(upload, "failed", "Failed", job.message)
        if job and job.is_pending:
            waiting = job is reading and job.state == Job.State.QUEUED
            percent = round(begins + spans * job.progress)
            return Standing(upload, "working", "Waiting" if waiting else label, job.message, percent)
    return None


def _paired(upload: Upload, recorded: Sequence[Period], tracked: Sequence[Period]) -> Standing:
    if upload.recorded:
        if overlap_s(as_period(upload.recorded), tracked):
            return Standing(upload, "done", "Scored")
        return Standing(
            upload,
            "unpaired",
            "Scored, no track",
            "No track covers this time, so it is not on the map. Upload its GPS file.",
        )
    if upload.format and not upload.tracked:
        return Standing(upload, "done", "Not needed")
    if not upload.tracked or not recorded:
        return Standing(
            upload,
            "unpaired",
            "No recording",
            "This participant has no recording yet. Upload the wristband's or the cap's file.",
        )
    track = as_period(upload.tracked)
    if overlap_s(track, recorded):
        return Standing(upload, "done", "Paired")
    return Standing(
        upload, "unpaired", "No recording", explain_unpaired(track, recorded), shift_h=likely_shift_h(track, recorded)
    )

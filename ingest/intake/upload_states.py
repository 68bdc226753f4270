"""Each upload's standing: its state of processing, with a label and an explanation for the coordinator."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.db.models import Max, Q, QuerySet

from analysis.periods import Period, overlap_s
from analysis.signals.advice import Losses, advice_on
from ingest.formats.folders.pairing import explain_unpaired, likely_shift_h
from ingest.jobs.models import Job
from ingest.studies.models import Participant, Study
from ingest.trips.models import LOSSES, Trip
from ingest.uploads.models import MIXED_UP, Upload, as_period

_UNDONE = (*Job.PENDING, Job.State.FAILED)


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


def standings(
    study: Study, participant: Participant | None = None, chosen: QuerySet[Upload] | None = None
) -> list[Standing]:
    """The standings of a study's uploads, or of one participant's, or of those chosen, newest first."""
    listed = study.uploads.all() if chosen is None else chosen
    listed = listed.filter(participant=participant) if participant else listed
    uploads = list(listed.select_related("participant", "copy_of__participant"))
    jobs: dict[tuple[str, int | None], Job] = {
        (job.kind, job.target_id): job for job in study.jobs.filter(kind__in=["read", "score"], state__in=_UNDONE)
    }
    own = {"participant__in": {upload.participant_id for upload in uploads if not upload.feed}}
    recorded: dict[int | None, list[Period]] = defaultdict(list)
    tracked: dict[int | None, list[Period]] = defaultdict(list)
    for person, *spans in study.uploads.filter(excluded=False, **own).values_list("participant", "recorded", "tracked"):
        for periods, stored in zip((recorded, tracked), spans, strict=True):
            if stored:
                periods[person].append(as_period(stored))
    trips: dict[int | None, list[tuple[Period, Losses]]] = defaultdict(list)
    rows = Trip.objects.in_street().filter(participant__study=study, **own).values_list("participant", "start", *LOSSES)
    for person, start, windows, usable, loss in rows:
        trips[person].append((Period(start.timestamp(), start.timestamp() + windows), (windows, usable, loss)))
    return [
        _unfinished(upload, jobs.get(("read", upload.pk)), jobs.get(("score", upload.participant_id)))
        # A band sends files all night, and a phone while the band is off. Neither needs a look.
        or (Standing(upload, "done", "Came by itself") if upload.feed else None)
        or _advised(
            _paired(upload, recorded[upload.participant_id], tracked[upload.participant_id]),
            trips[upload.participant_id],
        )
        for upload in uploads
    ]


def without_routine(study: Study, but_latest: int = 0) -> QuerySet[Upload]:
    """The uploads less those that came by themselves and were read, of which a month brings a hundred thousand."""
    unread = study.jobs.filter(kind="read", state__in=_UNDONE).values_list("target_id", flat=True)
    unscored = study.jobs.filter(kind="score", state=Job.State.FAILED).values("target_id")
    last = study.uploads.filter(participant__in=unscored).values("participant").annotate(last=Max("pk")).order_by()
    shown = [*unread, *(row["last"] for row in last), *study.uploads.values_list("pk", flat=True)[:but_latest]]
    return study.uploads.filter(Q(feed="") | Q(participant=None) | Q(excluded=True) | Q(pk__in=shown))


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

"""Delete the results of runs that hold what must no longer be held, and ask their questions again."""

from collections.abc import Collection
from dataclasses import dataclass

from django.db import transaction

from hotspots.runs.answers import Answer
from hotspots.runs.models import Hotspot, MarkedPlace, Run, RunSurface, Segment
from hotspots.runs.run_queue import queued
from ingest.jobs.models import Job
from ingest.jobs.queue import cancel
from ingest.studies.models import Study
from ingest.trips.models import Trip

RESULT = (
    "finished",
    "trips",
    "summary",
    "summary_codes",
    "notes",
    "notes_codes",
    "first_window",
    "last_window",
    "detectable_ratio",
    "spans",
    "ruled_out_ratio",
    "trip_count",
    "participants",
    "windows",
    "stress_windows",
)
_QUESTION = ("name", "settings", "attributes", "kind", "created_by", "published", "asks", "subject", "source")


@dataclass(frozen=True)
class Traces:
    """How a run shows that it read a person: by the ids that their files were ever under, and by their trips' starts.

    The starts find files that were moved to them before such moves were recorded.
    """

    participants: Collection[int]
    starts: Collection[str] = ()

    def are_in(self, run: Run, present_codes: Collection[str]) -> bool:
        return any(
            person in self.participants or (start_in(code) in self.starts and code not in present_codes)
            for person, code, _ in run.trips
        )


def start_in(trip_code: str) -> str:
    return trip_code.rpartition("-")[2]


@transaction.atomic
def replace_runs(study: Study, why: str, participant_id: int | None = None, traces: Traces | None = None) -> None:
    """With a participant or their traces, only the runs that read their trips, and those under way."""
    traces = traces if participant_id is None else Traces([participant_id])
    under_way = list(study.jobs.filter(kind="run", state__in=Job.PENDING).values_list("target_id", flat=True))
    for run_id in under_way:
        cancel("run", run_id)  # Waits for one that is storing its results, which then go too.
    present = dict(Trip.objects.filter(participant__study=study).values_list("code", "pk"))
    runs = [
        run
        for run in study.runs.filter(retired="").order_by("pk")
        if run.pk in under_way or (run.finished and (traces is None or traces.are_in(run, present)))
    ]
    # Candidates are a result too, and so go from their checks. Nothing is left to ask again.
    orphans = study.runs.filter(source__in=runs)
    runs = [run for run in runs if run not in orphans]
    gone = study.runs.filter(pk__in=[run.pk for run in [*runs, *orphans]])
    orphans.update(subject=[])
    for results in (Hotspot, Segment, RunSurface, MarkedPlace, Answer):
        results.objects.filter(run__in=gone).delete()
    gone.update(retired=why, **{name: getattr(Run(), name) for name in RESULT})

    # Automatic runs all ask one question, and the next starts by itself. Only a published one needs a stand-in.
    published = [run for run in runs if run.automatic and run.published]
    for same in [published] * bool(published) + [[run] for run in runs if not run.automatic]:
        run = same[-1]
        trips = [present[code] for _, code, _ in run.trips if code in present] if run.finished else run.only_trips
        stand_in = queued(Run(study=study, only_trips=trips, **{name: getattr(run, name) for name in _QUESTION}))
        gone.filter(pk__in=[each.pk for each in same]).update(replaced_by=stand_in)
    study.mark_changed()

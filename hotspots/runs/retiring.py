"""Delete the results of runs that hold what must no longer be held, and ask their questions again."""

from collections.abc import Iterable

from django.db import transaction

from hotspots.questions.models import Answer
from hotspots.runs.launching import queued
from hotspots.runs.models import Hotspot, MarkedPlace, Run, RunSurface, Segment
from ingest.jobs.models import Job
from ingest.jobs.queueing import cancel
from ingest.studies.models import Study
from ingest.trips.models import Trip

RESULT = (
    "finished",
    "trips",
    "summary",
    "notes",
    "first_window",
    "last_window",
    "detectable_ratio",
    "spans",
    "ruled_out_ratio",
)
_QUESTION = ("name", "settings", "attributes", "kind", "created_by", "published", "asks", "subject", "source")


@transaction.atomic
def replace_runs(study: Study, why: str, participant_id: int | None = None) -> None:
    """With a participant, only the runs that read their trips, and those under way."""
    under_way = list(study.jobs.filter(kind="run", state__in=Job.PENDING).values_list("target_id", flat=True))
    for run_id in under_way:
        cancel("run", run_id)  # Waits for one that is storing its results, which then go too.
    runs = [
        run
        for run in study.runs.filter(retired="").order_by("pk")
        if run.pk in under_way or (run.finished and (participant_id is None or _read(run.trips, participant_id)))
    ]
    # Candidates are a result too, and so go from their checks. Nothing is left to ask again.
    orphans = study.runs.filter(source__in=runs)
    runs = [run for run in runs if run not in orphans]
    gone = [*runs, *orphans]
    orphans.update(subject=[])
    for results in (Hotspot, Segment, RunSurface, MarkedPlace, Answer):
        results.objects.filter(run__in=gone).delete()
    blank = Run()
    study.runs.filter(pk__in=[run.pk for run in gone]).update(
        retired=why, **{name: getattr(blank, name) for name in RESULT}
    )

    # Automatic runs all ask one question, and the next starts by itself. Only a published one needs a stand-in.
    published = [run for run in runs if run.automatic and run.published][-1:]
    for run in published + [run for run in runs if not run.automatic]:
        asked = {name: getattr(run, name) for name in _QUESTION}
        queued(Run(study=study, only_trips=_still_there(run) if run.finished else run.only_trips, **asked))
    study.mark_changed()


def _read(trips: Iterable[list[object]], participant_id: int) -> bool:
    return any(trip[0] == participant_id for trip in trips)


def _still_there(run: Run) -> list[int]:
    codes = [code for _, code, _ in run.trips]
    return list(Trip.objects.filter(participant__study=run.study, code__in=codes).values_list("pk", flat=True))

"""Find the trips that a run read, and those that it did not.

A run selects its candidates for their high counts, so only other trips can test them without bias. Trips are matched by
time, since scoring them again may split them differently and change their codes.
"""

from collections import defaultdict
from datetime import datetime

from django.db.models import QuerySet

from hotspots.runs.models import Run
from ingest.trips.models import Trip


def span_of(participant_id: int, start: datetime, windows: int) -> list[int]:
    return [participant_id, int(start.timestamp()), int(start.timestamp()) + windows]


def read_by(run: Run, trips: QuerySet[Trip]) -> QuerySet[Trip]:
    """The run's own trips, and those that scoring has since cut out of them."""
    codes, spans = {code for _, code, _ in run.trips}, defaultdict(list)
    for person, start, end in run.spans or ():
        spans[person].append((start, end))
    read, ends = [], set()
    for pk, code, person, began, windows in trips.order_by("start").values_list(
        "pk", "code", "participant_id", "start", "windows"
    ):
        _, start, end = span_of(person, began, windows)
        # Without `spans`, a piece is known by following on another.
        follows = run.spans is None and (person, start) in ends and run.last_window and began <= run.last_window
        if code in codes or follows or any(since <= start < until for since, until in spans[person]):
            read.append(pk)
            ends.add((person, end))
    return trips.filter(pk__in=read)


def not_read_by(run: Run, trips: QuerySet[Trip]) -> QuerySet[Trip]:
    if run.first_window is None or run.last_window is None:
        return trips
    first, last = run.first_window.timestamp(), run.last_window.timestamp()
    # Without `spans`, assume that the run read all its participants' trips between its first and last window.
    spans = run.spans if run.spans is not None else [[person, first, last] for person, _, _ in run.trips]
    of_person, times = defaultdict(set), {(start, end) for _, start, end in spans}
    for person, start, end in spans:
        of_person[person].add((start, end))
    read = []
    for pk, person, began, windows in trips.values_list("pk", "participant_id", "start", "windows"):
        _, start, end = span_of(person, began, windows)
        # Identical times under another participant mean that the recording was reassigned.
        is_known = (start, end) in times or any(start < until and since < end for since, until in of_person[person])
        if is_known and start <= last and first < end:
            read.append(pk)
    return trips.exclude(pk__in=read)

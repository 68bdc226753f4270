"""Compare two periods at a stored hotspot, to see whether a repair worked."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from django.db.models import QuerySet

from analysis.errors import Refusal
from analysis.spatial.results.change import Change, Dates, PeriodAtPlace, Spell, change_in, course_at, on_any_date
from hotspots.runs.models import Hotspot, Run
from hotspots.runs.unread_trips import not_read_by, read_by
from hotspots.streets.layer import lines_to_match
from ingest.shapes import to_shapely
from ingest.trips.models import Trip
from ingest.trips.rows import windows_of
from ingest.trips.upgrades import is_upgrading, of_one_edition

# The farthest that street matching can move a position.
NEAR_DEGREES = 0.0005


@dataclass(frozen=True)
class Comparison:
    """The change between two periods at a hotspot.

    A period is `picked` if the run that found the hotspot used it. Selection bias then inflates its count.
    """

    change: Change
    before_picked: bool
    after_picked: bool

    @property
    def periods(self) -> list[tuple[str, PeriodAtPlace]]:
        return [("Before", self.change.before), ("After", self.change.after)]

    @property
    def overstates_a_fall(self) -> bool:
        return self.before_picked and self.change.ratio.value < 1

    @property
    def overstates_a_rise(self) -> bool:
        return self.after_picked and self.change.ratio.value > 1

    @property
    def in_short(self) -> str:
        ratio = self.change.ratio
        return "Stress fell" if ratio.high < 1 else "Stress rose" if ratio.low > 1 else "Cannot tell yet"

    @property
    def verdict(self) -> str:
        ratio = self.change.ratio
        if ratio.high < 1 and self.before_picked:
            return "Stress here has fallen, but part of the fall would have come without any repair."
        if ratio.high < 1:
            return "Stress here has fallen by more than chance explains."
        if ratio.low > 1:
            return "Stress here has risen."
        return "The data cannot tell whether stress here has changed."


class PlaceOverTime:
    """The trips that pass a hotspot, for comparing dates. If `seen` is given, only the trips that those runs used."""

    def __init__(self, hotspot: Hotspot, seen: Iterable[Run] | None = None):
        run = self._run = hotspot.run
        if is_upgrading(run.study):
            raise Refusal("The trips are being scored again after an upgrade. Ask again in a few minutes.")
        passing = Trip.objects.filter(
            participant__study=run.study,
            participant__attributes__contains=run.attributes,
            line__dwithin=(hotspot.outline, NEAR_DEGREES),
        )
        if seen is not None:
            passing = passing.filter(pk__in={pk for each in seen for pk in _shown_by(each, passing)})
        self._question = replace(run.question, min_participants=run.study.min_participants)
        windows, self._outline = windows_of(of_one_edition(passing), run.kind), to_shapely(hotspot.outline)
        self._selection = on_any_date(windows, self._question, lines_to_match(run.study, windows), run.warm_up_s)

    def compare(self, before: Dates, after: Dates) -> Comparison:
        change = change_in(self._selection, self._outline, before, after, self._question)
        return Comparison(change, _used(self._run, before), _used(self._run, after))

    def course(self, repaired: str = "") -> list[Spell]:
        return (
            course_at(self._selection, self._outline, self._question, repaired) if len(self._selection.sample) else []
        )


def _shown_by(run: Run, trips: QuerySet[Trip]) -> Iterable[int]:
    """Return the ids of the trips that the run used, without those it only loaded from the days around its dates."""
    read = read_by(run, trips)
    return read.exclude(pk__in=not_read_by(run, read)).values_list("pk", flat=True)


def _used(run: Run, dates: Dates) -> bool:
    if run.first_window is None or run.last_window is None:
        return False
    first, last = (
        end.astimezone(ZoneInfo(run.question.timezone)).date().isoformat()
        for end in (run.first_window, run.last_window)
    )
    return first <= dates[1] and dates[0] <= last

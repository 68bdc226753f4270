"""Who recorded how much on which day, and who needs a call."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Sum
from django.db.models.functions import TruncDate

from ingest.studies.models import Participant, Study
from ingest.trips.models import Trip

DAYS_SHOWN = 14
QUIET_AFTER_DAYS = 3
POOR_BELOW = 0.6


@dataclass(frozen=True)
class Day:
    windows: int
    usable: int
    located: int

    @property
    def is_poor(self) -> bool:
        return min(self.usable, self.located) < POOR_BELOW * self.windows


@dataclass(frozen=True)
class Row:
    participant: Participant
    days: list[Day | None]
    concerns: list[str]


def day_by_day(study: Study, until: date | None) -> tuple[list[date], list[Row]]:
    """Up to the study's latest day, unless another is given. Those with a concern come first."""
    totals = Trip.objects.filter(participant__study=study).values_list("participant", TruncDate("start")).order_by()
    recorded: dict[int, dict[date, Day]] = defaultdict(dict)
    for person, day, *sums in totals.annotate(Sum("windows"), Sum("usable_windows"), Sum("located_windows")):
        recorded[person][day] = Day(*sums)
    if not recorded:
        return [], []
    first, last = min(map(min, recorded.values())), max(map(max, recorded.values()))
    until = min(max(until or last, first), last)
    dates = [day for back in reversed(range(DAYS_SHOWN)) if (day := until - timedelta(back)) >= first]
    rows = [
        Row(person, [recorded[person.pk].get(day) for day in dates], _concerns(recorded[person.pk], last))
        for person in study.participants.filter(withdrawn=None)
    ]
    return dates, sorted(rows, key=lambda row: not row.concerns)


def _concerns(days: dict[date, Day], study_last: date) -> list[str]:
    """Judged on the person's last three days, so that a mended band clears its mark."""
    if not days:
        return ["No trips yet"]
    recent, quiet = [days[day] for day in sorted(days)[-3:]], (study_last - max(days)).days
    enough = POOR_BELOW * sum(day.windows for day in recent)
    concerns = {
        f"Quiet for {quiet} days": quiet >= QUIET_AFTER_DAYS,
        "Band fits badly": sum(day.usable for day in recent) < enough,
        "Little GPS": sum(day.located for day in recent) < enough,
    }
    return [words for words, applies in concerns.items() if applies]

"""Who recorded how much on which day, and who needs a call."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Sum
from django.db.models.functions import TruncDate

from analysis.signals.advice import LITTLE_BELOW, Losses, advice_on, greatest_loss
from analysis.trips import Quality
from ingest.studies.models import Participant, Study
from ingest.trips.models import Trip

DAYS_SHOWN = 14
QUIET_AFTER_DAYS = 3
POOR_BELOW = LITTLE_BELOW


@dataclass(frozen=True)
class Day:
    windows: int
    usable: int
    located: int
    losses: tuple[Losses, ...] = ()

    @property
    def is_poor(self) -> bool:
        return min(self.usable, self.located) < POOR_BELOW * self.windows


@dataclass(frozen=True)
class Row:
    participant: Participant
    days: list[Day | None]
    concerns: list[str]
    advice: str = ""


def day_by_day(study: Study, until: date | None) -> tuple[list[date], list[Row]]:
    """Up to the study's latest day, unless another is given. Those with a concern come first."""
    totals = (
        Trip.objects.filter(participant__study=study)
        .values_list("participant", TruncDate("start"), "main_loss")
        .order_by()
    )
    recorded: dict[int, dict[date, Day]] = defaultdict(dict)
    sums = totals.annotate(Sum("windows"), Sum("usable_windows"), Sum("located_windows"))
    for person, day, loss, windows, usable, located in sums:
        so_far = recorded[person].get(day, Day(0, 0, 0))
        losses = (*so_far.losses, (windows, usable, loss))
        recorded[person][day] = Day(so_far.windows + windows, so_far.usable + usable, so_far.located + located, losses)
    if not recorded:
        return [], []
    first, last = min(map(min, recorded.values())), max(map(max, recorded.values()))
    until = min(max(until or last, first), last)
    dates = [day for back in reversed(range(DAYS_SHOWN)) if (day := until - timedelta(back)) >= first]
    rows = [
        Row(
            person,
            [recorded[person.pk].get(day) for day in dates],
            _concerns(recorded[person.pk], last),
            advice_on(_recent_losses(recorded[person.pk])),
        )
        for person in study.participants.filter(withdrawn=None)
    ]
    return dates, sorted(rows, key=lambda row: not row.concerns)


def _recent(days: dict[date, Day]) -> list[Day]:
    """The person's last three days, so that a mended band clears its mark."""
    return [days[day] for day in sorted(days)[-3:]]


def _recent_losses(days: dict[date, Day]) -> list[Losses]:
    return [loss for day in _recent(days) for loss in day.losses]


def _concerns(days: dict[date, Day], study_last: date) -> list[str]:
    if not days:
        return ["No trips yet"]
    recent, quiet = _recent(days), (study_last - max(days)).days
    enough = POOR_BELOW * sum(day.windows for day in recent)
    is_dry = greatest_loss(_recent_losses(days)) == Quality.DRY_SKIN
    concerns = {
        f"Quiet for {quiet} days": quiet >= QUIET_AFTER_DAYS,
        "Dry skin" if is_dry else "Band fits badly": sum(day.usable for day in recent) < enough,
        "Little GPS": sum(day.located for day in recent) < enough,
    }
    return [words for words, applies in concerns.items() if applies]

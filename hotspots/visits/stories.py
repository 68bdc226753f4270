"""Describe hotspots in plain sentences for planners.

A story is a hotspot with its visit, if any, and the sentences about it that pages, reports and exports show.
"""

from dataclasses import dataclass

import numpy as np

from analysis.messages import Joined, Wording, looked_up, say, say_counted
from analysis.questions.pooling import RULED_OUT
from analysis.spatial.results.findings import CONFIRMED, Hotspot
from hotspots.register.entries import name_of
from hotspots.register.models import KnownPlace
from hotspots.visits.models import Visit

_STRETCH_FROM_M = 50
PARTS_OF_DAY = {
    say("in the morning"): range(5, 12),
    say("in the afternoon"): range(12, 17),
    say("in the evening"): range(17, 22),
    say("at night"): [22, 23, 0, 1, 2, 3, 4],
}
_DOING = {"waiting": say("waiting"), "walking": say("walking"), "riding": say("riding")}


class _When(Wording, prefix="when"):
    BETWEEN = "between {first:short_hour} and {until:short_hour}"


@dataclass(frozen=True)
class Story:
    hotspot: Hotspot
    visit: Visit | None = None
    place: KnownPlace | None = None
    # What a candidate is called until it has a number.
    letter: str = ""

    @property
    def label(self) -> str:
        return str(self.place.number) if self.place else self.letter or str(self.hotspot.rank)

    @property
    def title(self) -> str:
        return self.place.name if self.place else name_of(self.hotspot)

    @property
    def look(self) -> str:
        """`confirmed`, `candidate` or `fixed`: how maps and lists draw it."""
        return "fixed" if self.visit and self.visit.is_fixed else self.hotspot.status

    @property
    def in_short(self) -> str:
        """The figure for a table's column of extra reactions."""
        return self.hotspot.extra.in_short if self.hotspot.extra else say("{ratio}× the usual rate", ratio=self.ratio)

    @property
    def ratio(self) -> str:
        ratio = self.hotspot.figures.ratio
        return say("{value:.1f}", value=ratio) if ratio < 10 else f"{ratio:.0f}"

    @property
    def what(self) -> str:
        """The finding in a sentence. Runs of earlier releases have only a ratio."""
        if self.hotspot.extra:
            return self.hotspot.extra.in_words
        figures = self.hotspot.figures
        counts = {"count": figures.stressed_participants, "passers": figures.participants}
        if (self.hotspot.radius_m or 0) >= _STRETCH_FROM_M:
            people = say_counted(
                "{count} of the {passers} people who passed was stressed along this stretch",
                "{count} of the {passers} people who passed were stressed along this stretch",
                **counts,
            )
        else:
            people = say_counted(
                "{count} of the {passers} people who passed was stressed here",
                "{count} of the {passers} people who passed were stressed here",
                **counts,
            )
        rate = say("at {ratio} times their usual rate", ratio=self.ratio) if figures.observed else ""
        return ", ".join(map(str, filter(None, [people, rate, self._doing, self._when]))).removesuffix(".") + "."

    @property
    def circumstances(self) -> str:
        words = ", ".join(map(str, filter(None, [self._doing, self._when]))).removesuffix(".")
        return say("People reacted {circumstances}.", circumstances=words) if words and self.hotspot.extra else ""

    @property
    def how_sure(self) -> str:
        if self.hotspot.status != CONFIRMED:
            return str(
                Joined.SENTENCES(parts=[say("Not confirmed."), looked_up(self.hotspot.doubt), self.needs])
            ).strip()
        maps = int(1 / self.hotspot.p_value + 1e-6)
        return say("Confirmed: by chance, at most 1 map in {maps:,} has a place like this.", maps=maps)

    @property
    def needs(self) -> str:
        trips = self.hotspot.more_trips
        return (
            say("If it is real, about {trips:,} more trips like these should confirm it.", trips=trips) if trips else ""
        )

    @property
    def said(self) -> str:
        """A sentence on whether participants' own marks agree with the measured stress."""
        said = self.hotspot.said
        if said is None:
            return ""
        if said.status == CONFIRMED:
            return say(
                "What people said agrees: {people} of the {passers} who passed and ever mark a moment did so here, "
                "more often than chance explains.",
                people=said.people,
                passers=said.passers,
            )
        if said.status == RULED_OUT:
            return say(
                "What people said does not single this place out: {people} of the {passers} who passed and ever mark "
                "a moment did so here.",
                people=said.people,
                passers=said.passers,
            )
        return say(
            "There are too few marks to tell whether people agree: {people} of the {passers} who passed and ever mark "
            "a moment did so here.",
            people=said.people,
            passers=said.passers,
        )

    @property
    def counts(self) -> str:
        """The observed count against the count expected of the same trips elsewhere."""
        figures = self.hotspot.figures
        return say(
            "{observed:,} here, where these trips would give {expected:,.1f} anywhere else",
            observed=figures.observed,
            expected=figures.expected,
        )

    @property
    def _doing(self) -> str:
        doing = {name: count for name, count in self.hotspot.figures.doing.items() if count}
        ranked = sorted(doing, key=lambda name: -doing[name])
        if not ranked:
            return ""
        if doing[ranked[0]] >= 2 / 3 * sum(doing.values()):
            return say("mostly while {doing}", doing=_DOING[ranked[0]])
        return say("while {activities:or}", activities=[_DOING[name] for name in ranked[:2]])

    @property
    def _when(self) -> str:
        hours = np.array(self.hotspot.figures.hours)
        for words, part in PARTS_OF_DAY.items():
            if hours.sum() and hours[list(part)].sum() >= 2 / 3 * hours.sum():
                return say("mainly {when}", when=words)
        used = np.flatnonzero(hours)
        return str(_When.BETWEEN(first=used[0], until=used[-1] + 1)) if len(used) else ""


def place_columns(story: Story) -> dict[str, int | str | None]:
    """A hotspot's lasting number and name, for the exports and the API."""
    return {"place": story.place.number if story.place else None, "name": story.title}

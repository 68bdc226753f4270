"""The content of a place's page, for the screen and the report.

Each part leaves out what rests on fewer than the study's minimum of participants.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from django.contrib.gis.db.models.functions import Distance
from django.contrib.gis.geos import Point

from analysis.errors import Refusal
from analysis.messages import looked_up, say
from analysis.questions.portrait import Share, Step, seen_by
from analysis.spatial.results.change import Dates
from hotspots.places.charts import approach_chart, course_chart
from hotspots.runs.models import Hotspot, Run
from hotspots.runs.repairs import Comparison, PlaceOverTime
from hotspots.streets.models import Feature
from hotspots.visits.dossiers import Dossier
from hotspots.visits.hotspot_visits import story_of
from hotspots.visits.models import Visit
from ingest.formats.layers.naming import NAME_COLUMNS
from ingest.studies.models import Study

_NEAR_M = 25
_MOST_PROPERTIES = 8


@dataclass
class FollowUp:
    """A repair's follow-up: the rate over time, and two `periods` compared, or the `obstacle` to comparing them."""

    chart: dict[str, Any] | None = None
    periods: tuple[Dates, Dates] | None = None
    comparison: Comparison | None = None
    obstacle: str = ""


def described(hotspot: Hotspot) -> dict[str, Any]:
    study, portrait = hotspot.run.study, hotspot.portrait or {"approach": [], "shares": []}
    steps = [Step(**step) for step in portrait["approach"] if step["people"] >= study.min_participants]
    shares = [
        (title, seen_by([Share(**each) for each in own], study.min_participants)) for title, own in portrait["shares"]
    ]
    return {
        "approach": approach_chart(steps),
        "shares": [(_heading(title), own) for title, own in shares if own],
        "street": _kind_of_street(study, hotspot.peak),
    }


def _heading(stored: str) -> str:
    """A portrait's heading is a fixed one, or `By` and the name of a participants' attribute."""
    attribute = stored.removeprefix("By ")
    return looked_up(stored) if attribute == stored else say("By {attribute}", attribute=attribute)


def follow_up(
    hotspot: Hotspot, visit: Visit | None, seen: Iterable[Run] | None, periods: tuple[Dates, Dates] | None = None
) -> FollowUp:
    return followed(Dossier.of(replace(story_of(hotspot), visit=visit), hotspot.run), hotspot.run.study, seen, periods)


def followed(
    dossier: Dossier, study: Study, seen: Iterable[Run] | None, periods: tuple[Dates, Dates] | None = None
) -> FollowUp:
    """Chart a place over time and compare two `periods`, by default those before and after the repair.

    It uses the place's one outline and no filter, so the verdict is the same from whichever run one comes.
    """
    found, repaired = FollowUp(periods=periods), dossier.visit.repaired if dossier.visit else None
    is_picked = dossier.story and not (dossier.place and dossier.place.is_named)
    try:
        place = PlaceOverTime.of_all_trips(study, dossier.shape, dossier.run if is_picked else None, seen)
        day = repaired.isoformat() if repaired else ""
        spells = place.course(day)
        found.chart = course_chart(spells, repaired)
        before, after = [each for each in spells if each.last < day], [each for each in spells if each.first > day]
        if repaired and not periods:
            if not (before and after):
                raise Refusal(
                    say("Too few people have passed here since the repair.")
                    if before
                    else say("Too few people have passed here before the repair.")
                )
            found.periods = (before[0].first, before[-1].last), (after[0].first, after[-1].last)
        if found.periods:
            found.comparison = place.compare(*found.periods)
    except Refusal as refusal:
        found.obstacle = str(refusal)
    return found


def _kind_of_street(study: Study, peak: Point) -> list[str]:
    # Preselect generously in degrees, since those of longitude are short in the north. The distance in metres decides.
    near, away = 0.002, Distance("line", peak)
    street = study.streets.filter(line__dwithin=(peak, near)).annotate(away=away).order_by("away").first()
    properties = street.properties if street and street.away.m <= _NEAR_M else {}
    words = [f"{name}: {value}" for name, value in sorted(properties.items()) if name.lower() not in NAME_COLUMNS]
    features = Feature.objects.filter(layer__study=study, shape__dwithin=(peak, near)).annotate(
        away=Distance("shape", peak)
    )
    layers = {name for name, distance in features.values_list("layer__name", "away") if distance.m <= _NEAR_M}
    return words[:_MOST_PROPERTIES] + [say("near {name}", name=name) for name in sorted(layers)]

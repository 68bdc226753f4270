"""From the Django apps."""

import re
from collections.abc import Iterable
from dataclasses import astuple

from django.http.response import HttpResponseBase

from analysis.messages import METRES_A_FOOT
from analysis.spatial.results.change import Dates
from hotspots.places.views import place_page
from hotspots.runs.models import Hotspot, Run
from hotspots.runs.repairs import Comparison, PlaceOverTime
from ingest.studies.access import StudyRequest, any_member
from ingest.studies.habits import current_units


@any_member
def hotspot_page(request: StudyRequest, pk: int, rank: int) -> HttpResponseBase:
    return place_page(request, request.study.slug, pk=pk, rank=rank)


def compare_at(hotspot: Hotspot, before: Dates, after: Dates, seen: Iterable[Run] | None = None) -> Comparison:
    return PlaceOverTime(hotspot, seen).compare(before, after)


def localised(text: str) -> str:
    """Rewrites the metres and hours in a finished sentence."""
    units, clock = astuple(current_units())
    if units == "ft":
        text = re.sub(r"(?<![\w.])((?:\d+, )*\d+(?:\.\d+)?) m\b", _in_feet, text)
        text = text.replace("per square metre", "per 11 square feet")
    return re.sub(r"\b(\d\d?):00\b", _in_halves, text).replace("m..", "m.") if clock == 12 else text


def _in_feet(match: re.Match[str]) -> str:
    return ", ".join(f"{float(metres) / METRES_A_FOOT:.0f}" for metres in match[1].split(", ")) + " ft"


def _in_halves(match: re.Match[str]) -> str:
    hour = int(match[1]) % 24
    return f"{hour % 12 or 12} {'a.m.' if hour < 12 else 'p.m.'}"

"""From the Django apps."""

from collections.abc import Iterable

from django.http.response import HttpResponseBase

from analysis.spatial.results.change import Dates
from hotspots.places.views import place_page
from hotspots.runs.models import Hotspot, Run
from hotspots.runs.repairs import Comparison, PlaceOverTime
from ingest.studies.access import StudyRequest, any_member


@any_member
def hotspot_page(request: StudyRequest, pk: int, rank: int) -> HttpResponseBase:
    return place_page(request, request.study.slug, pk=pk, rank=rank)


def compare_at(hotspot: Hotspot, before: Dates, after: Dates, seen: Iterable[Run] | None = None) -> Comparison:
    return PlaceOverTime(hotspot, seen).compare(before, after)

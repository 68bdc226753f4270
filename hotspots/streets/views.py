import math

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render

from hotspots.streets.layer import replace_streets, streets_within
from ingest.studies.access import StudyRequest, any_member, coordinators_only
from ingest.studies.refusals import refusals_shown
from ingest.uploads.receiving import received

MOST_DRAWN = 5000


@coordinators_only
def streets(request: StudyRequest) -> HttpResponse:
    if request.method != "POST":
        return render(request, "streets/upload.html", {"count": request.study.streets.count()})
    with refusals_shown(request):
        count = replace_streets(request.study, received(request.FILES.get("file")))
        messages.success(request, f"The street layer now has {count:,} lines. The next run will use them.")
    return redirect("streets", request.study.slug)


@any_member
def streets_geojson(request: StudyRequest) -> HttpResponse:
    try:
        west, south, east, north = map(float, request.GET.get("bbox", "-180,-90,180,90").split(","))
        if not math.isfinite(west + south + east + north):
            raise ValueError
    except ValueError:
        raise BadRequest("bbox is west,south,east,north in degrees.") from None
    features = [
        {
            "type": "Feature",
            "properties": {"name": street.name},
            "geometry": {"type": "LineString", "coordinates": street.line.coords},
        }
        for street in streets_within(request.study, (west, south, east, north))[:MOST_DRAWN]
    ]
    return JsonResponse({"type": "FeatureCollection", "features": features}, content_type="application/geo+json")

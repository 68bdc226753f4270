from typing import Any

import numpy as np
from django.core.exceptions import BadRequest
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse

from analysis.geodesy import to_metres
from analysis.spatial.findings import CONFIRMED
from hotspots.geojson import feature_collection
from hotspots.maps.layers import SEGMENTS
from hotspots.maps.surfaces import bounds_of, drawable, layers_of
from hotspots.maps.tiles import DEEPEST_ZOOM, render_tile
from hotspots.runs.lookup import finished_run, visible_runs
from hotspots.runs.models import Run
from hotspots.runs.sentences import Story
from hotspots.site.status import pending_jobs
from ingest.studies.access import StudyRequest, any_member
from ingest.studies.basemap import basemap_for

RUNS_IN_MENU = 30
CANDIDATES_SHOWN = 50


@any_member
def map_page(request: StudyRequest) -> HttpResponse:
    runs = list(visible_runs(request).exclude(finished=None)[:RUNS_IN_MENU])
    asked = request.GET.get("run", "")
    run = finished_run(request, int(asked)) if asked.isdecimal() else _default_run(runs)
    context = {"runs": runs, "run": run, "pending": pending_jobs(request.study)}
    if run is None:
        return render(request, "maps/empty.html", context)
    return render(request, "maps/map.html", context | _map_context(run))


@any_member
def tile(request: StudyRequest, pk: int, layer: str, zoom: int, column: int, row: int) -> HttpResponse:
    run = finished_run(request, pk)
    surface, layers = drawable(run), layers_of(run)
    if surface is None or layer not in layers or zoom > DEEPEST_ZOOM or max(column, row) >= 2**zoom:
        raise Http404
    image = render_tile(surface, layer, layers[layer], zoom, column, row)
    return HttpResponse(image, "image/png", headers={"Cache-Control": "private, max-age=300"})


@any_member
def place(request: StudyRequest, pk: int) -> HttpResponse:
    """The figures at one point, for a click on the map."""
    found = drawable(finished_run(request, pk))
    try:
        lat, lon = (np.array([float(request.GET[name])]) for name in ("lat", "lon"))
    except (KeyError, ValueError):
        raise BadRequest("lat and lon are needed, in degrees.") from None
    figures: dict[str, float] = {}
    if found is not None:
        surface = found.surface
        x, y = to_metres(lat, lon, surface.epsg)
        if np.isfinite(x + y).all() and (cell := surface.cells_at(x, y)[0]) >= 0:
            figures = {
                name: float(values[cell]) for name, values in surface.layers.items() if np.isfinite(values[cell])
            }
            figures["participants"] = int(surface.participants[cell])
    return JsonResponse(figures)


@any_member
def segments_geojson(request: StudyRequest, pk: int) -> HttpResponse:
    columns = ("rank", "street", "observed", "expected", "least_ratio", "participants", "windows")
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "LineString", "coordinates": segment.line.coords},
            "properties": {name: getattr(segment, name) for name in columns}
            | {"colour": SEGMENTS.colour_of(segment.least_ratio)},
        }
        for segment in finished_run(request, pk).shown_segments()
    ]
    return JsonResponse({"type": "FeatureCollection", "features": features}, content_type="application/geo+json")


def _default_run(runs: list[Run]) -> Run | None:
    """The latest over all trips, so that somebody's narrow question does not greet everyone."""
    return next((run for run in runs if run.automatic), runs[0] if runs else None)


def _map_context(run: Run) -> dict[str, Any]:
    hotspots = run.shown_hotspots()
    confirmed = [hotspot for hotspot in hotspots if hotspot.status == CONFIRMED]
    candidates = hotspots[len(confirmed) :]
    layers = layers_of(run) | ({"segments": SEGMENTS} if run.shown_segments().exists() else {})
    view = {
        "basemap": basemap_for(run.study),
        "bounds": bounds_of(run),
        "runUrl": reverse("run", args=[run.study.slug, run.pk]),
        "hotspots": feature_collection(confirmed + candidates[:CANDIDATES_SHOWN], {}),
    }
    return {
        "confirmed": [Story(hotspot) for hotspot in confirmed],
        "candidates": [Story(hotspot) for hotspot in candidates[:CANDIDATES_SHOWN]],
        "candidate_count": len(candidates),
        "hidden_count": run.hotspots.count() - len(hotspots),
        "layers": layers,
        "view": view,
    }

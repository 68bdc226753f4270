"""The map on which a coordinator draws areas."""

from collections.abc import Iterable
from typing import Any

from django.contrib.gis.db.models import Extent

from ingest.studies.basemap import basemap_for
from ingest.studies.models import Study
from ingest.trips.models import Trip

ROUTES_DRAWN = 60


def drawing_map(study: Study, areas: Iterable[Any]) -> dict[str, Any]:
    """The data for a map around the study's trips. Each of `areas` has a `name` and an `area`."""
    box = Trip.objects.filter(participant__study=study).aggregate(box=Extent("line"))["box"]
    recent = (
        Trip.objects.in_street()
        .filter(participant__study=study)
        .exclude(line=None)
        .only("line")
        .order_by("-start")[:ROUTES_DRAWN]
    )
    return {
        "basemap": basemap_for(study),
        "bounds": [box[1::-1], box[:1:-1]] if box else [[-55, -150], [70, 170]],
        "routes": [trip.line.simplify(3e-5).geojson for trip in recent if trip.line],
        "areas": [{"name": drawn.name, "ring": drawn.area.coords[0]} for drawn in areas],
    }

"""Store and fetch a study's streets."""

import numpy as np
import shapely
from django.contrib.gis.geos import Polygon
from django.db import transaction
from django.db.models import QuerySet

from analysis.arrays import Floats
from analysis.spatial.windows import Windows
from hotspots.streets.models import Street
from ingest.formats.base import File
from ingest.formats.street_layer import read_streets
from ingest.privacy.zones import hidden_areas
from ingest.shapes import to_django, to_shapely
from ingest.studies.models import Study
from ingest.trips.models import Trip

Bounds = tuple[float, float, float, float]
"""West, south, east, north."""
STREET_MARGIN_DEGREES = 0.003


def replace_streets(study: Study, file: File) -> int:
    """A new run follows, which matches the trips to them and names the hotspots."""
    streets = [Street(study=study, name=name, line=to_django(line)) for name, line in read_streets(file)]
    with transaction.atomic():
        stored = [(street.name, street.line) for street in study.streets.order_by("pk")]
        if stored != [(street.name, street.line) for street in streets]:
            study.streets.all().delete()
            Street.objects.bulk_create(streets, batch_size=2000)
            if Trip.objects.filter(participant__study=study).exists():
                study.mark_changed()
    return len(streets)


def streets_within(study: Study, bounds: Bounds) -> QuerySet[Street]:
    return study.streets.filter(line__bboverlaps=Polygon.from_bbox(bounds)).order_by("pk")


def streets_around(study: Study, lat: Floats, lon: Floats) -> QuerySet[Street]:
    margin = STREET_MARGIN_DEGREES
    return streets_within(study, (lon.min() - margin, lat.min() - margin, lon.max() + margin, lat.max() + margin))


def lines_to_match(study: Study, windows: Windows) -> list[shapely.LineString]:
    """The streets around these windows, less their parts in privacy zones: no position may be moved into one."""
    located = np.isfinite(windows.lat)
    if not located.any():
        return []
    near = streets_around(study, windows.lat[located], windows.lon[located])
    lines = np.array([to_shapely(line) for line in near.values_list("line", flat=True)], dtype=object)
    if hidden := hidden_areas(study):
        lines = shapely.get_parts(shapely.difference(lines, shapely.union_all(hidden)))
    return [line for line in lines if isinstance(line, shapely.LineString) and not line.is_empty]

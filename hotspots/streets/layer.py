"""Store and fetch a study's streets."""

from django.contrib.gis.geos import Polygon
from django.db import transaction
from django.db.models import QuerySet

from hotspots.streets.models import Street
from ingest.formats.base import File
from ingest.formats.street_layer import read_streets
from ingest.shapes import to_django
from ingest.studies.models import Study
from ingest.trips.models import Trip

Bounds = tuple[float, float, float, float]
"""West, south, east, north."""


def replace_streets(study: Study, file: File) -> int:
    """A new run follows, so that the hotspots get their names."""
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

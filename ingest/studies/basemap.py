"""The background of a study's maps: tiles and streets."""

from django.conf import settings
from django.urls import reverse

from ingest.studies.models import Study


def basemap_for(study: Study) -> dict[str, str]:
    """The map's settings for the browser. A simulated town is on no real map, so it requests no tiles."""
    return {
        "tiles": "" if study.simulated else settings.BASEMAP_URL,
        "credit": settings.BASEMAP_CREDIT,
        "units": study.units,
        "streets": reverse("streets-geojson", args=[study.slug]),
    }

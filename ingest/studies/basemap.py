"""What lies under a study's maps."""

from django.conf import settings
from django.urls import reverse

from ingest.studies.models import Study


def basemap_for(study: Study) -> dict[str, str]:
    """A simulated town is on no real map, and asks nothing of any other machine."""
    return {
        "tiles": "" if study.simulated else settings.BASEMAP_URL,
        "credit": settings.BASEMAP_CREDIT,
        "units": study.units,
        "streets": reverse("streets-geojson", args=[study.slug]),
    }

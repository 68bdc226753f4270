"""The small map on a place's page and on its visit's page."""

from typing import Any

from django.contrib.gis.geos import Point

from hotspots.geojson import feature_collection
from hotspots.visits.stories import Story
from ingest.studies.basemap import basemap_for
from ingest.studies.models import Study


def place_map(study: Study, place: Point, story: Story | None) -> dict[str, Any]:
    """Return the data that `static/js/place-map.js` draws."""
    return {
        "basemap": basemap_for(study),
        "at": [place.y, place.x],
        "hotspots": feature_collection([story.hotspot] if story else [], {}),
    }

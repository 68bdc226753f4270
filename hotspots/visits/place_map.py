"""The small map on a place's page and on its visit's page."""

from typing import Any

from django.contrib.gis.geos import Point

from hotspots.geojson import collection
from hotspots.visits.dossiers import Dossier
from hotspots.visits.stories import Story
from ingest.studies.basemap import basemap_for
from ingest.studies.models import Study


def place_map(study: Study, place: Point, story: Dossier | Story | None) -> dict[str, Any]:
    """Return the data that `static/js/place-map.js` draws."""
    shown = Dossier(story.place, story.visit, story=story) if isinstance(story, Story) else story
    return {
        "basemap": basemap_for(study),
        "at": [place.y, place.x],
        "hotspots": collection([(shown.shape, {"status": shown.status, "look": shown.look})] if shown else []),
    }

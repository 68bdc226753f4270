"""The map on which a coordinator draws areas."""

from collections.abc import Iterable
from typing import Any

from django.contrib.gis.db.models import Extent

from ingest.studies.basemap import basemap_for
from ingest.studies.models import Study


def drawing_map(study: Study, areas: Iterable[Any]) -> dict[str, Any]:
    """Around the study's trips. Each of the areas has a `name` and an `area`."""
    box = study.participants.aggregate(box=Extent("trips__line"))["box"]
    return {
        "basemap": basemap_for(study),
        "bounds": [box[1::-1], box[:1:-1]] if box else [[-55, -150], [70, 170]],
        "areas": [{"name": drawn.name, "ring": drawn.area.coords[0]} for drawn in areas],
    }

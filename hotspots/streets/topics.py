"""What a study's layers can be asked about: each property with a few values, and each further layer as a whole."""

from dataclasses import dataclass

from django.contrib.gis.geos import Polygon
from django.db import connection

from analysis.questions import kinds
from hotspots.streets.layer import Bounds
from hotspots.streets.models import Feature
from ingest.formats.layers.features import NAME_COLUMNS
from ingest.shapes import to_shapely
from ingest.studies.models import Study

_PROPERTIES = r"""
    SELECT layer, key FROM (
        SELECT '' AS layer, properties FROM streets_street WHERE study_id = %(study)s
        UNION ALL
        SELECT name, properties FROM streets_feature JOIN streets_layer ON layer_id = streets_layer.id
        WHERE study_id = %(study)s
    ) AS drawn, jsonb_each_text(properties)
    WHERE lower(key) <> ALL(%(names)s) AND key !~* '(^|_|object|osm|f|g)id$|^shape_'
    GROUP BY layer, key
    HAVING count(DISTINCT value) <= %(most)s OR bool_and(value ~ '^-?\d+(\.\d+)?$')
"""


@dataclass(frozen=True, order=True)
class Topic:
    """An empty `layer` is the streets. An empty `field` is the layer as a whole."""

    layer: str
    field: str

    @property
    def title(self) -> str:
        return ": ".join(filter(None, [self.layer, self.field]))


def topics_of(study: Study) -> list[Topic]:
    with connection.cursor() as cursor:
        cursor.execute(_PROPERTIES, {"study": study.pk, "names": NAME_COLUMNS, "most": kinds.MOST_VALUES})
        properties = [Topic(*row) for row in cursor.fetchall()]
    return sorted(properties + [Topic(name, "") for name in study.layers.values_list("name", flat=True)])


def features_of(study: Study, topic: Topic, bounds: Bounds) -> list[kinds.Feature]:
    """Those within the bounds: a value that is only found far from all trips is no question."""
    box = Polygon.from_bbox(bounds)
    if topic.layer:
        features = Feature.objects.filter(layer__study=study, layer__name=topic.layer, shape__bboverlaps=box)
        rows = list(features.order_by("pk").values_list("properties", "shape"))
    else:
        rows = list(study.streets.filter(line__bboverlaps=box).order_by("pk").values_list("properties", "line"))
    valued = [(values.get(topic.field, "") if topic.field else "yes", to_shapely(shape)) for values, shape in rows]
    return list(kinds.in_classes(valued))

import shapely
from django.contrib.gis.db import models

from ingest.shapes import to_shapely
from ingest.studies.models import Study


class Street(models.Model):
    """A line of the street layer. `properties` maps names to text, such as `{"sidewalk": "no"}`.

    A square is the closed line around it, with the properties of `SQUARE`.
    """

    SQUARE = {"area": "yes"}

    study = models.ForeignKey(Study, models.CASCADE, related_name="streets")
    name = models.CharField(max_length=200, blank=True)
    line = models.LineStringField()
    properties = models.JSONField(default=dict, db_default={})

    def __str__(self) -> str:
        return self.name

    @property
    def shape(self) -> shapely.LineString:
        line = to_shapely(self.line)
        is_square = self.SQUARE.items() <= self.properties.items() and line.is_closed and len(line.coords) > 3
        return shapely.LinearRing(line) if is_square else line


class Layer(models.Model):
    """An additional layer of features that may be associated with stress, such as crossings, crashes or parks."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="layers")
    name = models.CharField(max_length=64)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["study", "name"], name="one_layer_a_name")]

    def __str__(self) -> str:
        return self.name


class Feature(models.Model):
    layer = models.ForeignKey(Layer, models.CASCADE, related_name="features")
    shape = models.GeometryField()
    properties = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"Feature of {self.layer}"


class Fetch(models.Model):
    """The area that a coordinator last requested from the Overpass server: the input of the `streets` job."""

    study = models.OneToOneField(Study, models.CASCADE, primary_key=True, related_name="+")
    area = models.PolygonField()

    def __str__(self) -> str:
        return f"Streets for study {self.pk}"

from django.contrib.gis.db import models

from ingest.studies.models import Study


class Street(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="streets")
    name = models.CharField(max_length=200, blank=True)
    line = models.LineStringField()

    def __str__(self) -> str:
        return self.name

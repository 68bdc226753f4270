from django.contrib.gis.db import models
from django.urls import reverse

from ingest.studies.models import Study


class KnownPlace(models.Model):
    """A confirmed hotspot, a place that somebody named in a check, or one that was visited."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="places")
    number = models.PositiveIntegerField()
    name = models.CharField(max_length=200)
    point = models.PointField()
    # A named place's own point, line or area, or a hotspot's first outline. That goes when the runs are made again
    # to protect somebody, and the next run gives a new one.
    shape = models.GeometryField(null=True)
    is_named = models.BooleanField(default=False)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["study", "number"], name="one_place_a_number")]

    def __str__(self) -> str:
        return f"{self.number}. {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("known-place", args=[self.study.slug, self.number])

from dataclasses import fields

from django.contrib.auth.models import User
from django.contrib.gis.db import models
from django.db.models import QuerySet
from django.urls import reverse

from analysis.spatial import findings
from analysis.spatial.figures import Figures
from analysis.spatial.methods import METHODS
from analysis.spatial.settings import Settings
from ingest.shapes import to_shapely
from ingest.studies.models import Study


class Run(models.Model):
    """A question, and once `finished` is set, its answer. That never changes, unless privacy demands its deletion."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="runs")
    name = models.CharField(max_length=120, blank=True)
    settings = models.JSONField()
    # Only participants who have all of these attributes count.
    attributes = models.JSONField(default=dict)
    # Only this kind of stress counts, such as distress.
    kind = models.CharField(max_length=64, blank=True)
    # A stand-in for a retired run reads only that run's trips, so nobody is shown data that was never published.
    only_trips = models.JSONField(null=True)
    automatic = models.BooleanField(default=False)
    revision = models.PositiveIntegerField()
    created = models.DateTimeField(auto_now_add=True)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    # Planners and investigators see a run once it is published, or if they asked for it.
    published = models.BooleanField(default=False)
    # Why its results were deleted.
    retired = models.CharField(max_length=200, blank=True)

    finished = models.DateTimeField(null=True)
    detector = models.CharField(max_length=200, blank=True)
    # `[participant id, trip code, source]` for each trip that it read.
    trips = models.JSONField(default=list)
    trip_count = models.PositiveIntegerField(default=0)
    participants = models.PositiveIntegerField(default=0)
    windows = models.PositiveIntegerField(default=0)
    stress_windows = models.PositiveIntegerField(default=0)
    first_window = models.DateTimeField(null=True)
    last_window = models.DateTimeField(null=True)
    summary = models.TextField(blank=True)
    notes = models.JSONField(default=list)
    chance_candidates = models.FloatField(default=0)
    detectable_ratio = models.FloatField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name or ", ".join(self.limits).capitalize() or "All trips"

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.study.slug, self.pk])

    @property
    def question(self) -> Settings:
        return Settings.from_json(self.settings)

    @property
    def method_title(self) -> str:
        return METHODS[self.question.method].title

    @property
    def counted(self) -> str:
        return METHODS[self.question.method].counted

    @property
    def limits(self) -> list[str]:
        people = [f"people with {name}: {value}" for name, value in self.attributes.items()]
        return [f"{self.kind} alone"] * bool(self.kind) + self.question.filters.describe() + people

    def shown_hotspots(self) -> list[findings.Hotspot]:
        """Every page and export takes its hotspots from here: none that too few people passed."""
        return [hotspot.found() for hotspot in self.hotspots.filter(participants__gte=self.study.min_participants)]

    def shown_segments(self) -> QuerySet["Segment"]:
        return self.segments.filter(participants__gte=self.study.min_participants)


class RunSurface(models.Model):
    """Apart from the run, whose row is read far more often. `data` is `Surface.to_bytes()`."""

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True, related_name="+")
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"Surface of run {self.pk}"


class Place(models.Model):
    """The figures that hotspots and street segments share."""

    rank = models.PositiveIntegerField()
    street = models.CharField(max_length=200, blank=True)
    windows = models.PositiveIntegerField()
    stress_windows = models.PositiveIntegerField()
    participants = models.PositiveIntegerField()
    stressed_participants = models.PositiveIntegerField()
    observed = models.PositiveIntegerField()
    expected = models.FloatField()
    doing = models.JSONField()
    hours = models.JSONField()

    class Meta:
        abstract = True
        ordering = ["rank"]

    def __str__(self) -> str:
        return f"{self.rank}. {self.street}"

    @property
    def figures(self) -> Figures:
        return Figures(**{field.name: getattr(self, field.name) for field in fields(Figures)})


class Hotspot(Place):
    run = models.ForeignKey(Run, models.CASCADE, related_name="hotspots")
    status = models.CharField(max_length=16)
    p_value = models.FloatField()
    doubt = models.CharField(max_length=200, blank=True)
    z_score = models.FloatField(null=True)
    radius_m = models.FloatField(null=True)
    peak = models.PointField()
    outline = models.PolygonField()

    def found(self) -> findings.Hotspot:
        return findings.Hotspot(
            rank=self.rank,
            status=self.status,
            p_value=self.p_value,
            lon=self.peak.x,
            lat=self.peak.y,
            outline=to_shapely(self.outline),
            figures=self.figures,
            doubt=self.doubt,
            z_score=self.z_score,
            street=self.street,
            radius_m=self.radius_m,
        )


class Segment(Place):
    run = models.ForeignKey(Run, models.CASCADE, related_name="segments")
    least_ratio = models.FloatField()
    line = models.LineStringField()

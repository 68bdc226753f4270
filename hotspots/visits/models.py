from django.contrib.gis.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy

from analysis.errors import Refusal
from analysis.messages import say
from hotspots.register.models import KnownPlace
from hotspots.visits import changes  # noqa: F401  Stored codes are read by this catalogue.
from ingest.coded import restored
from ingest.storage.files import read_stored
from ingest.studies.models import Participant, Study


class Visit(models.Model):
    """The findings and the repair at a place. It refers to a position, not a hotspot, so it outlasts any run."""

    class Status(models.TextChoices):
        TO_VISIT = "to visit", say("To visit")
        VISITED = "visited", say("Visited")
        REPORTED = "reported", say("Reported to the town")
        PLANNED = "planned", say("Repair planned")
        FIXED = "fixed", say("Fixed")

    class Cause(models.TextChoices):
        UNEVEN = "uneven pavement", say("Uneven pavement, a step or a kerb")
        UNPAVED = "unpaved", say("Unpaved path")
        SLOPE = "slope", say("Steep or sideways slope")
        NARROW = "narrow", say("Narrow or blocked path")
        WAITING = "waiting", say("Long wait, or nowhere to sit")
        BOARDING = "boarding", say("Getting on or off a bus or car")
        TRAFFIC = "traffic", say("Passing cars, or a crossing")
        RIDE = "ride", say("Sudden braking or turning in a vehicle")
        OTHER = "other", say("Something else")
        NONE = "none found", say("No cause found")

    study = models.ForeignKey(Study, models.CASCADE, related_name="visits")
    place = models.PointField()
    # Empty until its place has been entered in the register.
    known_place = models.OneToOneField(KnownPlace, models.SET_NULL, null=True, blank=True, related_name="+")
    title = models.CharField(max_length=200)
    status = models.CharField(gettext_lazy("status"), max_length=16, choices=Status, default=Status.TO_VISIT)
    cause = models.CharField(gettext_lazy("cause"), max_length=32, choices=Cause, blank=True)
    notes = models.TextField(gettext_lazy("notes"), blank=True, max_length=20_000)
    responsible = models.CharField(gettext_lazy("who is responsible"), max_length=200, blank=True, db_default="")
    measure = models.CharField(gettext_lazy("planned measure"), max_length=400, blank=True, db_default="")
    repaired = models.DateField(gettext_lazy("date of the repair"), null=True, blank=True)
    # The `cause`, `measure` and `repaired` that a coordinator has released for the public, as they then were.
    released = models.JSONField(default=dict, db_default={}, blank=True)
    updated = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.title

    @property
    def is_fixed(self) -> bool:
        return self.status == self.Status.FIXED

    def get_absolute_url(self) -> str:
        return reverse("visit", args=[self.study.slug, self.pk])


class Event(models.Model):
    """An entry in a visit's history. `actor` is a user name, not a foreign key, so it outlives the account."""

    visit = models.ForeignKey(Visit, models.CASCADE, related_name="history")
    actor = models.CharField(max_length=150)
    action = models.TextField()
    action_codes = models.JSONField(null=True, blank=True)
    created = models.DateTimeField(auto_now_add=True)
    # An idempotency key that the phone chooses, to detect a repeated submission.
    receipt = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.action

    @property
    def coded_action(self) -> str:
        return restored(self.action, self.action_codes)


class Interview(models.Model):
    visit = models.ForeignKey(Visit, models.CASCADE, related_name="interviews")
    participant = models.ForeignKey(Participant, models.CASCADE, related_name="+")
    text = models.TextField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Interview at {self.visit}"


class Photo(models.Model):
    """A JPEG without any metadata."""

    visit = models.ForeignKey(Visit, models.CASCADE, related_name="photos")
    image = models.FileField(max_length=255)
    # The hash of the file as it was uploaded. Empty in photos of the first release.
    sha256 = models.CharField(max_length=64, blank=True, db_default="")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Photo of {self.visit}"

    def jpeg(self) -> bytes:
        try:
            return read_stored(str(self.image.name))
        except FileNotFoundError:
            raise Refusal(
                say("A photo of {visit} is gone from the storage. Restore it, or delete it.", visit=self.visit)
            ) from None

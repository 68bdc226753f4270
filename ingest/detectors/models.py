"""A study's detector versions, with their validations and comparisons."""

from django.db import models
from django.urls import reverse

from ingest.coded import restored
from ingest.studies.models import Participant, Study


class Version(models.Model):
    """A numbered detector of a study. Its model file (`data`) and report are there once `finished` is set."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="versions")
    number = models.PositiveIntegerField()
    recipe = models.JSONField(default=dict)
    # Set for a personal detector, which scores this participant while the study uses the detector named `parent`.
    participant = models.ForeignKey(Participant, models.CASCADE, null=True, related_name="versions")
    # If there is no participant, `parent` names the detector whose drift caused this one to be trained.
    parent = models.CharField(max_length=64, blank=True)
    # Another study whose labels it is trained on, before it is adapted to this study's recordings.
    source = models.ForeignKey(Study, models.SET_NULL, null=True, related_name="+")
    created = models.DateTimeField(auto_now_add=True)

    finished = models.DateTimeField(null=True)
    data = models.BinaryField(default=b"")
    report = models.JSONField(default=dict)
    trained_on = models.ManyToManyField(Participant, related_name="taught")
    drift = models.CharField(max_length=200, blank=True)
    drift_codes = models.JSONField(null=True, blank=True)
    # Why it was retired. Empty if it was not.
    retired = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["study", "number"], name="one_version_a_number")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("detector", args=[self.study.slug, self.pk])

    @property
    def name(self) -> str:
        return f"v{self.number}"

    @property
    def coded_drift(self) -> str:
        return restored(self.drift, self.drift_codes)

    @property
    def is_usable(self) -> bool:
        return bool(self.finished and not self.retired)


class Validation(models.Model):
    """A further validation of a version's recipe, under another scheme than that of its report."""

    version = models.ForeignKey(Version, models.CASCADE, related_name="validations")
    scheme = models.CharField(max_length=32)
    result = models.JSONField(default=dict)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.scheme


class Comparison(models.Model):
    """A detector against the one named `rival`, on the same labels. `result` is empty until its job is done."""

    version = models.ForeignKey(Version, models.CASCADE, related_name="comparisons")
    rival = models.CharField(max_length=64)
    result = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["version", "rival"], name="one_comparison_a_rival")]

    def __str__(self) -> str:
        return f"{self.version} against {self.rival}"

"""The table of background jobs."""

from django.db import models

from analysis.messages import say
from ingest.coded import restored
from ingest.studies.models import Study


class Job(models.Model):
    """One piece of work on one object. `settings.JOBS` says which function each kind calls."""

    class State(models.TextChoices):
        QUEUED = "queued", say("Queued")
        RUNNING = "running", say("Running")
        DONE = "done", say("Done")
        FAILED = "failed", say("Failed")
        CANCELLED = "cancelled", say("Cancelled")

    PENDING = (State.QUEUED, State.RUNNING)

    study = models.ForeignKey(Study, models.CASCADE, related_name="jobs")
    kind = models.CharField(max_length=16)
    target_id = models.BigIntegerField()
    state = models.CharField(max_length=16, choices=State, default=State.QUEUED)
    progress = models.FloatField(default=0)
    attempts = models.PositiveSmallIntegerField(default=0)
    failure_code = models.CharField(max_length=32, blank=True)
    message = models.TextField(blank=True)
    message_codes = models.JSONField(null=True, blank=True)
    created = models.DateTimeField(auto_now_add=True)
    delivered = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["kind", "target_id"]), models.Index(fields=["state", "study"])]

    def __str__(self) -> str:
        return f"{self.kind} {self.target_id}: {self.state}"

    @property
    def is_pending(self) -> bool:
        return self.state in self.PENDING

    @property
    def coded_message(self) -> str:
        return restored(self.message, self.message_codes)

    @property
    def percent(self) -> int:
        return round(100 * self.progress)

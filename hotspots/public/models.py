from django.db import models
from django.urls import reverse

from hotspots.runs.models import Run


class PublicLink(models.Model):
    """A run's public link. It is meant to be shared, so its token is stored unhashed and can be shown again."""

    run = models.OneToOneField(Run, models.CASCADE, related_name="public_link")
    token = models.CharField(max_length=64, unique=True)

    def __str__(self) -> str:
        return f"Public link to run {self.run_id}"

    def get_absolute_url(self) -> str:
        return reverse("public", args=[self.token])

    @property
    def shown_run(self) -> Run:
        """The linked run, or its stand-in if a zone or a withdrawal has retired it."""
        run = self.run
        while run.retired and run.replaced_by:
            run = run.replaced_by
        return run

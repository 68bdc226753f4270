from django.db import models
from django.urls import reverse

from hotspots.runs.models import Run


class PublicLink(models.Model):
    """It is made to be handed on, so its token is kept as it is, and can be shown again."""

    run = models.OneToOneField(Run, models.CASCADE, related_name="public_link")
    token = models.CharField(max_length=64, unique=True)

    def __str__(self) -> str:
        return f"Public link to run {self.run_id}"

    def get_absolute_url(self) -> str:
        return reverse("public", args=[self.token])

    @property
    def shown_run(self) -> Run:
        """Its stand-in, if a zone or a withdrawal has retired it."""
        run = self.run
        while run.retired and run.replaced_by:
            run = run.replaced_by
        return run

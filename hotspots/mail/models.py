from django.db import models

from ingest.studies.models import Study


class Mailing(models.Model):
    """A mail that was sent. `occasion` names what for, so that no scheduler sends it again."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="mailings")
    occasion = models.CharField(max_length=64)
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "occasion"], name="mailed_once")]

    def __str__(self) -> str:
        return self.occasion

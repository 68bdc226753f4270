"""Pending deletions of stored files."""

from django.db import models

from ingest.studies.models import Participant


class Deletion(models.Model):
    """A stored file that is to be deleted. The row stays until that has succeeded."""

    path = models.CharField(max_length=255)
    participant = models.ForeignKey(Participant, models.SET_NULL, null=True, related_name="deletions")
    attempts = models.PositiveIntegerField(default=0)
    tried = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.path

"""Watched sources, and the files that were taken from them."""

from django.db import models

from ingest.coded import restored
from ingest.sources import faults  # noqa: F401  Stored codes are read by this catalogue.
from ingest.studies.models import Study


class Source(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="sources")
    # An absolute folder, or `s3://bucket/prefix/`.
    address = models.CharField(max_length=1000)
    # Empty for a folder, and for Amazon's S3.
    server = models.CharField(max_length=300, blank=True)
    encrypted_key = models.TextField(blank=True)
    adds_new = models.BooleanField(default=False)
    # Named in the web app, and so read only while the operator allows it.
    from_web = models.BooleanField(default=False)
    next_look = models.DateTimeField(null=True)
    looked = models.DateTimeField(null=True)
    last_taken = models.DateTimeField(null=True)
    # Why the latest look failed, and since when looks have failed.
    failure = models.TextField(blank=True)
    failure_codes = models.JSONField(null=True, blank=True)
    failing_since = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["study", "address", "server"], name="watched_once")]

    def __str__(self) -> str:
        return self.address

    @property
    def is_bucket(self) -> bool:
        return self.address.startswith("s3://")

    @property
    def coded_failure(self) -> str:
        return restored(self.failure, self.failure_codes)


class SeenFile(models.Model):
    """A file that is not taken again until its `stamp` changes.

    A path may hold a person's name or hours, and must not outlive a withdrawal. So only hashes are stored: `path` of
    the file's, and `export` of the export's that it is a part of, or else of its own.
    """

    source = models.ForeignKey(Source, models.CASCADE, related_name="seen", db_index=False)
    path = models.CharField(max_length=32)
    export = models.CharField(max_length=32)
    stamp = models.CharField(max_length=128)
    # The ids of the uploads that were made from its export.
    uploads = models.JSONField(default=list)
    problem = models.TextField(blank=True)
    problem_codes = models.JSONField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["source", "path"], name="seen_once")]
        indexes = [models.Index(fields=["source", "export"], name="seen_by_export")]

    def __str__(self) -> str:
        return self.path

    @property
    def coded_problem(self) -> str:
        return restored(self.problem, self.problem_codes)

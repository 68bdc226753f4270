from django.db import models

from ingest.studies.models import Participant, Study


class PersonalLink(models.Model):
    """Only the token's hash is kept. Each printed sheet has its own, so printing again spoils none."""

    participant = models.ForeignKey(Participant, models.CASCADE, related_name="links")
    token_hash = models.CharField(max_length=64, unique=True)
    created = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Link of {self.participant}"


class Consent(models.Model):
    """One version of the study's text. It never changes, as people have agreed to it."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="consents")
    number = models.PositiveIntegerField()
    text = models.TextField()
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["study", "number"], name="one_consent_a_number")]

    def __str__(self) -> str:
        return f"Consent, version {self.number}"


class Agreement(models.Model):
    participant = models.ForeignKey(Participant, models.CASCADE, related_name="agreements")
    consent = models.ForeignKey(Consent, models.CASCADE, related_name="agreements")
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["participant", "consent"], name="agreed_once")]

    def __str__(self) -> str:
        return f"{self.participant} agreed to {self.consent}"


class Piece(models.Model):
    """Of a file on its way. In the database, which every web process shares. The phone chooses the `key`."""

    participant = models.ForeignKey(Participant, models.CASCADE, related_name="pieces")
    key = models.CharField(max_length=64)
    offset = models.BigIntegerField()
    size = models.PositiveIntegerField()
    data = models.BinaryField()
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["offset"]
        constraints = [models.UniqueConstraint(fields=["participant", "key", "offset"], name="a_piece_counts_once")]

    def __str__(self) -> str:
        return f"Piece at {self.offset}"

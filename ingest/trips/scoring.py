"""For programs that import these from here. They live in `ingest.intake.scoring`."""

from ingest.intake.scoring import score_participant

__all__ = ["score_participant"]

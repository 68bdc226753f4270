"""For programs that import these from here. They live in `ingest.intake.standing`."""

from ingest.intake.standing import Standing, standings

__all__ = ["Standing", "standings"]

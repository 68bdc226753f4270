"""For programs that import these from here. They live in `hotspots.visits.stories`."""

from hotspots.visits.stories import PARTS_OF_DAY, Story

__all__ = ["PARTS_OF_DAY", "Story"]

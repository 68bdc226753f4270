"""For programs that import these from here. They live in `hotspots.runs.status`."""

from hotspots.runs.status import pending_jobs, study_status

__all__ = ["pending_jobs", "study_status"]

"""A study's own detectors: versions that are never overwritten, with their reports."""

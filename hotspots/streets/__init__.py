"""A study's own street layer."""

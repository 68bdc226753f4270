"""Stored files: written whole, deleted for sure, and kept apart from those of other installations."""

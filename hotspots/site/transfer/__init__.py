"""Whole studies in and out: backups, study folders and the demo."""

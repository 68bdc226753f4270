"""Periodic background work: the scheduler and storage housekeeping."""

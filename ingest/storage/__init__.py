"""File storage: all-or-nothing writes, deletions that are retried, and a separate folder for each installation."""

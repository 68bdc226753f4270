"""Deleting across a whole study: withdrawals, new privacy zones, and the study itself."""

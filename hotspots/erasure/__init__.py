"""Deletions that affect a whole study: withdrawals, new privacy zones, and deleting the study itself."""

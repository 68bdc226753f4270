"""Privacy zones, and the log of exports and deletions."""

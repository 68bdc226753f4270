"""From the scores of cells to confirmed hotspots and candidates."""

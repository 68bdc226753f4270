"""What a run reports: hotspots with their figures, surfaces, street segments and the summary."""

"""The register of a study's places: each keeps its number, name and outline through all runs."""

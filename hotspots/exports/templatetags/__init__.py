"""Template tags for exports."""

"""Runs and the hotspots that they find."""

"""From scored windows to hotspots."""

"""The sparse grid, and shapes in metres."""

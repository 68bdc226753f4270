"""From scored windows to a decision."""

"""Date formats for the French locale."""

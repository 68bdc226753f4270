"""Date formats for the Spanish locale."""

"""Date formats for the English locale."""

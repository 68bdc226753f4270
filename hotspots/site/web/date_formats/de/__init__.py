"""Date formats for the German locale."""

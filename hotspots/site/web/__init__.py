"""What applies to every request, and the health check."""

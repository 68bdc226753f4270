"""The manual in docs/, served by the app."""

"""Runs that check named places or kinds of street, and the forecast of how much data they need."""

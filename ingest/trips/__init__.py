"""Scored trips and their episodes: how they are stored, kept up to date and shown."""

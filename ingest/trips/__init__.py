"""Scored trips and their episodes."""

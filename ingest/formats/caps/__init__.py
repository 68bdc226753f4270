"""Recordings of EEG caps, a module for each format."""

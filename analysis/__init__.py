"""Signals, stress detection and spatial statistics. Arrays in, frozen dataclasses out."""

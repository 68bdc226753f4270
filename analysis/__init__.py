"""Signals, stress detection and spatial statistics. Arrays in, frozen dataclasses out."""

from stressmap_compat.importer import install as _keep_old_names

_keep_old_names()

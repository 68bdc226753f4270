"""Runs: questions to a study's trips, and their results.

A run's life: `forms`, `launching`, then `execution`, which is `searching` the map or `answering` a check.
Afterwards: `deciding` to cancel or publish, and `retiring` for privacy.
Stored: `models`, and a check's `answers`. `lookup` says who sees which, and `novelty` which trips one did not read.
Besides: `repairs` compares two periods, and `status` sums a study up. `sentences` only keeps an old name importable.
"""

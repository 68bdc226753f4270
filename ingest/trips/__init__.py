"""Scored trips and their episodes.

Kept: `storing`, in array `fields`; `hiding` new zones in them; `upgrading` those of an older `edition`.
Shown: a trip's `timeline`, the study's `days`, and the map for `drawing` on. `scoring` keeps old names importable.
"""

"""File formats. No Django. Start at `registry`, whose `read_file` reads any recording or track.

Readers: wrist `bands`, EEG `caps`, GPS `tracks`, map `layers` and `study_tables`. They build on `tables` and `core`.
`bundles` handles files that belong together, and `folders` reads whole study folders.
"""

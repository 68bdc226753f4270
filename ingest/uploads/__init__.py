"""Uploaded files, kept as they came.

In order: `receiving`, `accepting`, `reading`, holding back `copies`, and `grouping` into wearings. `mending` changes
how one is read. `matching` and `standing` only keep old names importable.
"""

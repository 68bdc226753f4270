"""Uploaded files, kept as they came.

In order: `receiving`, `accepting`, `reading`, holding back `copies`, and `grouping` into wearings. `mending` changes
how one is read, and `describing` how a kind of table is, through `column_form` and `column_views`.
`matching` and `standing` only keep old names importable.
"""

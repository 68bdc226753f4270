"""Uploaded files, kept as they came.

`originals` stores one, `read_job` finds out what it holds, and `groups` joins the files of one wearing. `corrections`
and `table_descriptions` change how a file is read.
"""

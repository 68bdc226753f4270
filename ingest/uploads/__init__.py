"""Uploaded files, stored unchanged.

`request_files` takes a file from a request, `originals` stores it, and `read_job` finds out what it holds. `copies`
holds back duplicates and mixed-up files, and `groups` joins the files of one wearing. `corrections` and
`table_descriptions` change how a file is read; `column_views` and `column_form` are the page for describing a table.
"""

"""What every reader needs: its input and output types, its errors and warnings, and decoding.

`contents` has the input and output types, `faults` the error and the size limits, and `file_warnings` the warnings.
`text`, `archive`, `workbook`, `json_files` and `xml_files` decode text, zips, Excel, JSON and XML. `units` converts
units, `description` holds a user's description of a table's columns, `starts` dates a file without a clock, `spool`
keeps long signals on disk, and `csv_output` writes CSV.
"""

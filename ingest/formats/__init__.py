"""File formats. No Django. Start at `registry`, which lists the recordings and tracks, and at `base`.

Recordings: `e4`, `embraceplus`, `signal_table`, kept `plausible`; for `eeg`, `edf` and `mentalab`.
Tracks: `gpx`, `tcx`, `kml`, `fit`, `nmea`, `geojson_track` and `track_table`, which share `fixes`.
Other files: `labels`, `participant_list`, `windows_csv`, `street_layer` and `osm`.
Several at once: `archive`, `folder`, `labelled_folder`, `pairing` by time, and the `likeness` of copies.
Below them: `text`, `markup`, `workbook`, `table`, `cells`, `times`, `dates` and `faults`; `spreadsheet` for writing.
"""

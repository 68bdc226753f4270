"""File formats. No Django. Start at `registry`, which lists the recordings and tracks, and at `base`.

Recordings: `e4`, `embraceplus`, `opensignals` and `signal_table`, made of `streams` in our `units` and kept
`plausible`; for `eeg`, `edf` and `mentalab`.
Tracks: `gpx`, `tcx`, `kml`, `fit`, `nmea`, `geojson_track`, `phone_tracks`, `point_layer` and `track_table`, which
share `fixes`.
Both kinds of table are a `timed_table`: its `layouts` are a device's, or a user's `description` after a `preview`.
Other files: `labels`, `participant_list`, `windows_csv`, `street_layer` and `osm`.
Several at once: `archive`, `exports`, `folder`, `labelled_folder`, `pairing` by time, and `settling` of dates.
Whose they are: `people` for a file, `roster` for a folder, and the `likeness` of copies.
Below them: `text`, `markup`, `documents`, `workbook`, `table`, `cells`, `times`, `dates` and `faults`; `spreadsheet`
for writing.
"""

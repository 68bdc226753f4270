"""Points with times in a GeoPackage or a zipped shapefile, as a track."""

import re
from dataclasses import replace

from ingest.formats.core.contents import Contents, File, ReadOptions
from ingest.formats.layers.signatures import GEOPACKAGE_MARK
from ingest.formats.tables.layouts import TRACK_TITLES
from ingest.formats.tables.table import simplified
from ingest.formats.tracks import track_table


def recognises(file: File) -> bool:
    return file.opening.startswith(GEOPACKAGE_MARK)


def read(file: File, options: ReadOptions) -> Contents:
    warnings: list[str] = []
    found = track_table.read(as_table(file, warnings), options)
    return replace(found, format="point-layer", warnings=(*warnings, *found.warnings))


def as_table(file: File, warnings: list[str]) -> File:
    """The layer as CSV: its properties, with any coordinate columns replaced by the points' own coordinates."""
    from ingest.formats.layers.features import read_points  # GeoPandas is slow to import.

    frame = read_points(file, warnings)
    placing = re.compile(
        "|".join(title for role in ("lat", "lon", "north_south", "east_west") for title in TRACK_TITLES[role])
    )
    table = frame[
        [name for name in frame if name != frame.geometry.name and not placing.fullmatch(simplified(str(name)))]
    ]
    text = table.assign(lat=frame.geometry.y, lon=frame.geometry.x).to_csv(index=False)
    return File(file.name, text.encode(errors="replace"))

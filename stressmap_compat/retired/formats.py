"""From `ingest.formats`."""

import numpy as np

from ingest.formats.core.contents import File, ReadOptions
from ingest.formats.tables.table import Table, find_header, read_table
from ingest.formats.tables.timed_table import times_of
from ingest.formats.tables.times import Times

# One g in g, m/s², the E4's steps and milli-g.
GRAVITY_IN_UNITS = np.array([1.0, 9.80665, 64.0, 1000.0])


def read_timed_table(file: File, aliases: dict[str, tuple[str, ...]], required: list[str]) -> Table:
    header = find_header(file.head, aliases)
    has_date = header is not None and "date" in header.positions
    return read_table(file, aliases, required, codes=["date", "time"] if has_date else [])


def table_times(table: Table, options: ReadOptions) -> Times:
    return times_of(table, options)


NOT_UNICODE = "is not in UTF-8, and was read as Western European text. If letters look wrong, save it as UTF-8."

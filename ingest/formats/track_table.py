"""A table of GPS fixes, as loggers and phone apps write it."""

import contextlib
from dataclasses import replace

from ingest.formats.base import Contents, File, ReadOptions
from ingest.formats.faults import BadFile
from ingest.formats.fixes import METRES_PER_HDOP, checked_track, read_degrees
from ingest.formats.table import Table, find_header, read_table
from ingest.formats.times import Times, read_times

ALIASES = {
    "time": (
        "utctime",
        "timeutc",
        "timestamputc",
        "datetime",
        "timestamp",
        "time",
        "unixtime",
        "localtime",
        "timestampunix",
    ),
    "date": ("utcdate", "date", "localdate"),
    "lat": ("lat", "latitude", "latitudens", "positionlat", "latitudedegrees", "locationlatitude"),
    "lon": ("lon", "lng", "long", "longitude", "longitudeew", "positionlong", "longitudedegrees", "locationlongitude"),
    "north_south": ("ns",),
    "east_west": ("ew",),
    "valid": ("valid",),
    "accuracy": ("horizontalaccuracy", "accuracy"),
    "hdop": ("hdop",),
}


def recognises(file: File) -> bool:
    header = find_header(file.head, ALIASES)
    return header is not None and {"lat", "lon"} <= header.positions.keys()


def read(file: File, options: ReadOptions) -> Contents:
    table = read_timed_table(file, ALIASES, ["lat", "lon"])
    contents = table_track(table, table_times(table, options))
    return replace(contents, warnings=table.warnings + contents.warnings)


def read_timed_table(file: File, aliases: dict[str, tuple[str, ...]], required: list[str]) -> Table:
    header = find_header(file.head, aliases)
    has_date = header is not None and "date" in header.positions
    return read_table(file, aliases, required, codes=["date", "time"] if has_date else [])


def table_times(table: Table, options: ReadOptions) -> Times:
    """Times from one column, or from a date column and a time column."""
    if "time" not in table and "date" not in table:
        raise BadFile(
            table.file_name, "there is no time column, so the rows cannot be paired by time.", code="no_times"
        )
    column = table["time" if "time" in table else "date"]
    if "time" in table and "date" in table:
        clock = column.texts()
        if clock.str.fullmatch(r"\d{1,2}:\d\d.*|\d{1,6}(?:\.\d+)?|").all():
            padded = clock.str.replace(r"^\d{1,5}(?=\.|$)", lambda digits: digits[0].zfill(6), regex=True)
            column = column.with_cells((table["date"].texts() + " " + padded).mask(clock == "", ""))
    return read_times(column, ReadOptions("UTC", options.day_first) if "utc" in column.title.lower() else options)


def table_track(table: Table, times: Times) -> Contents:
    lat = read_degrees(table["lat"], 90, table.columns.get("north_south"))
    lon = read_degrees(table["lon"], 180, table.columns.get("east_west"))
    if "valid" in table:
        lat[table["valid"].texts().str.contains("no.?fix", case=False).to_numpy(dtype=bool)] = float("nan")
    error_m = None
    for name, metres in (("hdop", METRES_PER_HDOP), ("accuracy", 1)):
        if name in table:
            with contextlib.suppress(BadFile):  # Such a column may hold words, and the track is good without it.
                error_m = metres * table[name].numbers()
    return checked_track("track-table", table.file_name, times, lat, lon, error_m)

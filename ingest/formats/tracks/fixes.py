"""What all track formats share: parsing coordinates, and checking the fixes."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from analysis.arrays import Floats
from analysis.recording import Track
from analysis.signals.movement.track import LONGEST_BRIDGE_S, clean_track
from ingest.formats.core.contents import Contents, ReadOptions
from ingest.formats.core.faults import MAX_POINTS, BadFile, check_limit
from ingest.formats.core.file_warnings import FileWarning
from ingest.formats.tables.cells import Column, sound_part
from ingest.formats.tables.times import Times, read_times

SEMICIRCLES_PER_DEGREE = 2**31 / 180
METRES_PER_HDOP = 5
_SPARSE_S = 10

Point = tuple[str | None, str | None, str | None, str | None]
"""Time, latitude, longitude and horizontal dilution of precision, as they stand in a file."""


def read_degrees(column: Column, limit: float, hemisphere: Column | None = None) -> Floats:
    """Signed degrees. The hemisphere may be a sign, a letter in the cell or a column of its own."""
    negative = np.zeros(len(column.cells), bool)
    if not column.is_numeric and re.search("[NSEW]", "".join(text := column.texts())):
        negative |= text.str.contains(r"^[SW]|[SW]$").to_numpy(dtype=bool)
        column = column.with_cells(text.str.replace(r"^[NSEW]\s*(?=\d)|(?<=[\d°])\s*[NSEW]$", "", regex=True))
    if hemisphere is not None:
        negative |= hemisphere.texts().str.upper().isin(["S", "W", "SOUTH", "WEST"]).to_numpy()
        hemisphere.refuse_any(
            ~hemisphere.texts().str.upper().str.fullmatch("[NSEW]?|NORTH|SOUTH|EAST|WEST").to_numpy(dtype=bool)
            & column.cells.notna().to_numpy(),
            "is no hemisphere: N, S, E or W.",
            alone=True,
        )
    degrees = column.numbers()
    if column.title.lower().startswith("position_") and np.any(np.abs(degrees) > 360):
        degrees = degrees / SEMICIRCLES_PER_DEGREE  # Garmin's unit, under Garmin's titles
    outside = np.abs(degrees) > limit
    if outside.sum() * 2 > np.isfinite(degrees).sum():
        column.refuse_any(outside, f"is not in degrees between -{limit} and {limit}. Export the track in WGS 84.")
    return np.where(negative, -np.abs(degrees), degrees)


def checked_track(
    format_name: str, file_name: str, times: Times, lat: Floats, lon: Floats, error_m: Floats | None = None
) -> Contents:
    """Clean the fixes, and return them as a track with warnings.

    `error_m` is the receiver's own error estimate for each fix, NaN where it gives none.
    """
    check_limit(file_name, len(lat), MAX_POINTS, "points")
    if not len(lat):
        raise BadFile(file_name, "the file holds no track points.", code="empty")
    if np.isnan(times.unix_s).all():
        raise BadFile(
            file_name,
            "the track has no times, so it cannot be paired with a recording. Export the recorded "
            "activity, not a planned route.",
            code="no_times",
        )
    track, faults = clean_track(Track(times.unix_s, lat, lon), error_m)
    if not len(track):
        raise BadFile(file_name, "no point of the track has both a time and a sound position.", code="empty")
    mended = [
        FileWarning.BAD_FIXES(file=file_name, count=count, total=len(lat), fault=fault)
        for fault, count in faults.items()
    ]
    if len(track) > 2 and (step_s := np.median(np.diff(track.time))) > _SPARSE_S:
        mended.append(FileWarning.SPARSE_FIXES(file=file_name, step_s=step_s, longest_s=LONGEST_BRIDGE_S))
    return Contents(format_name, tracks=(track,), warnings=(*times.warnings, *mended))


def track_from_text(
    format_name: str,
    file_name: str,
    points: list[Point],
    options: ReadOptions,
    metres_per_hdop: float = METRES_PER_HDOP,
    warnings: Sequence[str] = (),
) -> Contents:
    time, lat, lon, hdop = (
        Column(file_name, title, pd.Series([point[field] for point in points], -np.arange(len(points)), dtype=object))
        for field, title in enumerate(["time", "latitude", "longitude", "hdop"])
    )
    notes = list(warnings)
    degrees = (
        sound_part(lat, partial(read_degrees, limit=90), notes),
        sound_part(lon, partial(read_degrees, limit=180), notes),
    )
    times = sound_part(time, partial(read_times, options=options), notes)
    error_m = metres_per_hdop * sound_part(hdop, Column.numbers, notes)
    return checked_track(format_name, file_name, Times(times.unix_s, (*notes, *times.warnings)), *degrees, error_m)

"""Read a column of latitudes or longitudes."""

import re

import numpy as np

from analysis.arrays import Floats
from analysis.messages import unfilled
from ingest.formats.tables.cells import Column

SEMICIRCLES_PER_DEGREE = 2**31 / 180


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
            unfilled("{cell} under {title} is no hemisphere: N, S, E or W."),
            alone=True,
        )
    degrees = column.numbers()
    if column.title.lower().startswith("position_") and np.any(np.abs(degrees) > 360):
        degrees = degrees / SEMICIRCLES_PER_DEGREE  # Garmin's unit, under Garmin's titles
    outside = np.abs(degrees) > limit
    if outside.sum() * 2 > np.isfinite(degrees).sum():
        column.refuse_any(
            outside,
            unfilled(
                "{cell} under {title} is not in degrees between -{limit} and {limit}. Export the track in WGS 84."
            ),
            limit=limit,
        )
    return np.where(negative, -np.abs(degrees), degrees)

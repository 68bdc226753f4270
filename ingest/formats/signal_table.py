"""One table with a time column, `eda` and any other signal: the way in for every other sensor."""

import numpy as np

from analysis.arrays import Floats
from analysis.recording import Recording, Signal
from analysis.signals.track import NEW_TRIP_GAP_S
from ingest.formats import track_table
from ingest.formats.base import Contents, File, ReadOptions
from ingest.formats.faults import BadFile
from ingest.formats.plausible import plausible
from ingest.formats.table import Table, find_header
from ingest.formats.times import Times

ALIASES = track_table.ALIASES | {
    "eda": ("eda", "edaus", "gsr", "skinconductance"),
    "bvp": ("bvp", "ppg"),
    "heart_rate": ("heartrate", "hr", "heartratebpm"),
    "temperature": ("temperature", "temp", "skintemperature", "temperaturec"),
    "acc_x": ("accx",),
    "acc_y": ("accy",),
    "acc_z": ("accz",),
}
AXES = ("acc_x", "acc_y", "acc_z")
SLOWEST_EDA_HZ = 0.45
FASTEST_HZ = 2048.0
# One g in g, m/s², the E4's steps and milli-g: gravity shows which unit a table uses.
GRAVITY_IN_UNITS = np.array([1.0, 9.80665, 64.0, 1000.0])


def recognises(file: File) -> bool:
    header = find_header(file.head, ALIASES)
    return header is not None and "eda" in header.positions


def read(file: File, options: ReadOptions) -> Contents:
    table = track_table.read_timed_table(file, ALIASES, ["eda"])
    times = track_table.table_times(table, options)
    time = _spread_within_seconds(times.unix_s)
    warnings = [*table.warnings, *times.warnings]
    rows = np.flatnonzero(np.isfinite(time))
    rows = rows[np.unique(time[rows], return_index=True)[1]]
    if len(rows) < len(time):
        warnings.append(f"{file.name}: {len(time) - len(rows):,} rows with no time or a repeated one were left out.")
    streams = _streams(table)
    recordings = []
    for part in np.split(rows, np.flatnonzero(np.diff(time[rows]) >= NEW_TRIP_GAP_S) + 1):
        signals = {name: _regular(time[part], values[part]) for name, values in streams.items()}
        eda = signals.pop("eda")
        if eda is not None and eda.rate_hz >= SLOWEST_EDA_HZ:
            recording, kept_out = plausible(file.name, Recording(eda, tags=(), eeg=None, **signals))
            recordings.append(recording)
            warnings += kept_out
    if not recordings:
        raise BadFile(file.name, "there is too little EDA: a sample every 2 seconds or faster is needed.", code="empty")
    track = _track(table, Times(time))
    return Contents("signal-table", tuple(recordings), track.tracks, (*warnings, *track.warnings))


def _streams(table: Table) -> dict[str, Floats]:
    streams = {name: table[name].numbers() for name in ("eda", "bvp", "heart_rate", "temperature") if name in table}
    if all(axis in table for axis in AXES):
        acceleration = np.column_stack([table[axis].numbers() for axis in AXES])
        magnitude = np.linalg.norm(acceleration, axis=1)
        if np.any(magnitude > 0):
            misfit = np.abs(np.log(np.median(magnitude[magnitude > 0]) / GRAVITY_IN_UNITS))
            streams["acceleration"] = acceleration / GRAVITY_IN_UNITS[misfit.argmin()]
    return streams


def _track(table: Table, times: Times) -> Contents:
    """The positions in the table, if any. Rows between two fixes may leave them empty."""
    if "lat" not in table or "lon" not in table:
        return Contents("")
    fixed = table["lat"].cells.notna().to_numpy()
    columns = {name: column.with_cells(column.cells[fixed]) for name, column in table.columns.items()}
    try:
        return track_table.table_track(Table(table.file_name, columns, ()), Times(times.unix_s[fixed]))
    except BadFile as error:
        if error.code != "empty":
            raise
        return Contents("", warnings=(f"{table.file_name} has columns for a position, but no position in them.",))


def _spread_within_seconds(time: Floats) -> Floats:
    """Fast samples whose clock shows whole seconds only: space them evenly within each second."""
    first = np.flatnonzero(np.diff(time, prepend=np.nan) != 0)
    counts = np.diff(first, append=len(time))
    if np.median(counts) < 2 or np.any(time % 1 > 0):
        return time
    return time + (np.arange(len(time)) - np.repeat(first, counts)) / np.repeat(counts, counts)


def _regular(time: Floats, values: Floats) -> Signal | None:
    """Samples at the column's usual rate, with NaN over its gaps."""
    known = np.isfinite(values.reshape(len(values), -1).sum(axis=1)) if len(values) else np.zeros(0, bool)
    time, values = time[known], values[known]
    if len(time) < 2:
        return None
    elapsed, steps = time - time[0], np.diff(time)
    usual_s = steps[steps <= 2.5 * np.median(steps)].mean()
    # Bursts of samples between long gaps must not blow a small file up.
    rate_hz = float(f"{min(1 / usual_s, FASTEST_HZ, max(4.0, 50 * len(time) / elapsed[-1])):.5g}")
    grid = np.arange(round(elapsed[-1] * rate_hz) + 1) / rate_hz
    resampled = np.apply_along_axis(lambda column: np.interp(grid, elapsed, column), 0, values)
    before = np.searchsorted(elapsed, grid, side="right").clip(1, len(steps)) - 1
    nearest_s = np.minimum(grid - elapsed[before], elapsed[before + 1] - grid)
    resampled[(steps[before] > max(2.5 * usual_s, 1.0)) & (nearest_s > 0.5 / rate_hz)] = np.nan
    return Signal(float(time[0]), rate_hz, resampled)

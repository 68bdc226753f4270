"""Mentalab Explore's `_ExG.csv`, and any table like it: a time in seconds, and a column of µV for each channel."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.arrays import Floats, Ints, bridged
from analysis.messages import say, unfilled
from analysis.recording import Eeg, plain_name
from ingest.formats.caps.eeg_file import NO_EEG, EegFile, check_rate, checked, contents_of, left_out
from ingest.formats.core.contents import Contents, File, ReadOptions
from ingest.formats.core.csv_output import as_text
from ingest.formats.core.faults import MAX_EEG_SAMPLES, BadFile, check_limit
from ingest.formats.core.file_warnings import FileWarning
from ingest.formats.tables.cells import NUMBER, Column
from ingest.formats.tables.table import find_header, read_table, simplified
from ingest.formats.tables.times import EARLIEST, Times, read_times

ALIASES = {"time": ("timestamp", "time", "times", "seconds")}
# Numbered channels, and the positions of the 10-20 system.
CHANNEL = re.compile(r"(ch|channel|exg|eeg)\d+|(eeg)?(fp|af|fc|ft|cp|tp|po|f|c|t|p|o)(z|\d\d?)")
# The other files of an export, by their header.
COMPANIONS = {
    "timestampcode": "markers",
    "timestampaxayazgxgygzmxmymz.*": "orientation",
    "(datetime|timeoffset)devicesradcmask.*": "settings",
}
ROWS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Rows:
    """A table's time column, and the sample index of each row. Samples lost in gaps have no row."""

    title: str
    times: list[str]
    samples: Ints


def recognises(file: File) -> bool:
    return bool(_companion(file)) or holds_eeg(file)


def holds_eeg(file: File) -> bool:
    header = find_header(file.head, ALIASES, fewest=1)
    return header is not None and any(CHANNEL.fullmatch(simplified(title)) for title in header.titles)


def read(file: File, options: ReadOptions) -> Contents:
    if what := _companion(file):
        note = FileWarning.MENTALAB_EXTRA(file=file.name, content=what)
        return Contents("mentalab-extra", warnings=(note,))
    return contents_of(file, _read(file, options)[0], options)


def read_with_rows(file: File, options: ReadOptions) -> tuple[EegFile, Rows]:
    found, clock, samples = _read(file, options)
    times = clock.texts() if not clock.is_numeric else clock.cells.astype(str).fillna("")
    return found, Rows(clock.title, [text.replace(",", ".") for text in times], samples)


def rows_for(eeg: Eeg) -> Rows:
    """Make up the rows for EEG that was not read from a table."""
    samples = np.arange(len(eeg.values))
    return Rows("TimeStamp", [f"{time:.6f}" for time in eeg.start + samples / eeg.rate_hz], samples)


def written(eeg: Eeg, rows: Rows) -> Iterator[bytes]:
    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(map(as_text, [rows.title, *eeg.channels]))
    yield header.getvalue().encode()
    cells = ",%.4f" * len(eeg.channels) + "\n"
    for first in range(0, len(rows.samples), ROWS_AT_ONCE):
        part = slice(first, first + ROWS_AT_ONCE)
        lines = zip(rows.times[part], eeg.values[rows.samples[part]].tolist(), strict=True)
        yield "".join(time + (cells % tuple(values)).replace("nan", "") for time, values in lines).encode()


def _companion(file: File) -> str:
    header = simplified(file.head[:200].partition("\n")[0])
    return next((what for titles, what in COMPANIONS.items() if re.fullmatch(titles, header)), "")


def _read(file: File, options: ReadOptions) -> tuple[EegFile, Column, Ints]:
    table = read_table(file, ALIASES, ["time"], others=True, others_as_text=False)
    clock, others = table["time"], [column for name, column in table.columns.items() if name != "time"]
    columns = list(filter(_is_channel, others))
    if not columns:
        raise BadFile(file.name, say("there is no column of EEG beside the time."))
    time, warnings = _seconds(clock, options)
    channels = tuple(column.title for column in columns)
    warnings += left_out(file.name, [column.title for column in others if column.title not in channels])
    rate_hz, samples = _on_grid(clock, time)
    check_limit(file.name, samples[-1] * len(columns), MAX_EEG_SAMPLES, say("samples"))
    values = np.full((samples[-1] + 1, len(columns)), np.nan)
    values[samples] = np.column_stack([column.numbers() for column in columns])
    if lost := len(values) - len(samples):
        warnings.append(FileWarning.LOST_SAMPLES(file=file.name, seconds=lost / rate_hz))
    if len(set(map(plain_name, channels))) < len(channels):
        raise BadFile(file.name, say("two columns name the same channel."))
    eeg = Eeg(float(time[0]) if time[0] > EARLIEST else 0.0, rate_hz, values, channels)
    return (
        EegFile("mentalab-csv", checked(file.name, eeg, options.eeg_references), (*table.warnings, *warnings)),
        clock,
        samples,
    )


def _is_channel(column: Column) -> bool:
    """Whether the column is a channel, not notes or markers. Mostly numbers is enough: bad cells are refused later."""
    if plain_name(column.title).startswith(NO_EEG):
        return False
    filled = column.with_cells(column.cells.dropna())
    return column.is_numeric or _opening(filled, 100).str.match(r"[+−-]?[\d.,]").mean() > 0.5


def _seconds(clock: Column, options: ReadOptions) -> tuple[Floats, list[str]]:
    """Each row's time in seconds, and warnings. Missing times are interpolated.

    The times are Unix times, or count from when the device was switched on.
    """
    counted = clock.numbers() if clock.is_numeric or _opening(clock, 9).str.fullmatch(NUMBER).any() else None
    times = read_times(clock, options) if counted is None or np.any(counted > EARLIEST) else Times(counted)
    blank = np.isnan(times.unix_s)
    if blank[0] or blank[-1] or blank.mean() > 0.1:
        clock.refuse_any(blank, unfilled("{cell} under {title} must be filled in."))
    return bridged(times.unix_s), list(times.warnings)


def _opening(column: Column, rows: int) -> pd.Series:
    return column.with_cells(column.cells.iloc[:rows]).texts()


def _on_grid(clock: Column, time: Floats) -> tuple[float, Ints]:
    """The sampling rate, and each row's sample index.

    The amplifier's rate is constant, but its timestamps jitter, and jump where packets were lost.
    """
    steps = np.diff(time)
    clock.refuse_any(
        np.r_[False, steps < -0.5],
        unfilled("{cell} under {title} is earlier than the row above. Keep each recording in its own file."),
    )
    usual_s = np.percentile(steps, 90) if len(steps) >= 2 else 0
    if usual_s <= 0:
        raise BadFile(
            clock.file_name, say("there are too few rows, or their times are rounded too far to show the rate.")
        )
    gap = steps > 2.5 * usual_s
    rate_hz = float((~gap).sum() / max(steps[~gap].sum(), 1e-9))
    check_rate(clock.file_name, rate_hz)
    if abs(rate_hz - round(rate_hz)) * steps[~gap].sum() < 5:  # Within a few samples over the whole file
        rate_hz = float(round(rate_hz))
    moved = np.r_[0, np.cumsum(np.where(gap, np.round(steps * rate_hz).clip(1), 1))]
    clock.refuse_any(
        moved > 10 * len(time) + 1e6,
        unfilled("{cell} under {title} comes after too long a break. Keep each recording in its own file."),
    )
    return rate_hz, moved.astype(int)

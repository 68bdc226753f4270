"""The one reader behind every table, as loggers write them and spreadsheets save them again."""

import csv
import io
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ingest.formats.base import File
from ingest.formats.cells import Column
from ingest.formats.faults import MAX_COLUMNS, MAX_ROWS, BadFile, check_limit
from ingest.formats.text import NOT_UNICODE, is_unicode
from ingest.formats.workbook import is_workbook

DELIMITERS = ",;\t|"
LINES_BEFORE_HEADER = 40

Aliases = Mapping[str, Collection[str]]
"""For each column that a format knows, the titles it may have, as `simplified` gives them."""


@dataclass(frozen=True)
class Header:
    line: int
    delimiter: str
    titles: list[str]
    positions: dict[str, int]


@dataclass(frozen=True)
class Table:
    file_name: str
    columns: dict[str, Column]
    warnings: tuple[str, ...]

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> Column:
        return self.columns[name]


def simplified(title: str) -> str:
    """`Heart rate (bpm)` becomes `heartrate`."""
    return re.sub(r"\(.*?\)|\[.*?\]|[^a-z0-9]", "", title.lower().replace("µ", "u").replace("μ", "u"))


def find_header(head: str, aliases: Aliases, fewest: int = 2) -> Header | None:
    """The line near the top that names most of the known columns, split in the way that gives most cells."""
    best = None
    for number, line in enumerate(head.split("\n")[:LINES_BEFORE_HEADER], start=1):
        for delimiter in DELIMITERS if re.search("[A-Za-z]{2}", line) else ():
            titles = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            keys = [simplified(title) for title in titles]
            positions = {}
            for name, known in aliases.items():
                if found := [keys.index(key) for key in known if key in keys]:
                    positions[name] = found[0]
            rival = (len(best.positions), len(best.titles) if best.line == number else np.inf) if best else (fewest, 0)
            if (len(positions), len(titles)) > rival:
                best = Header(number, delimiter, titles, positions)
    return best


def read_table(
    file: File,
    aliases: Aliases,
    required: Collection[str],
    codes: Collection[str] = (),
    others: bool = False,
    others_as_text: bool = True,
) -> Table:
    """Read the known columns, and with `others` the rest too. `codes` stay text, so that `007` is not 7."""
    if not file.head.strip():
        raise BadFile(file.name, "the file is empty.", code="empty")
    header = find_header(file.head, aliases, min(2, len(required)) if others else 2)
    missing = [name for name in required if header is None or name not in header.positions]
    if header is None or missing:
        raise BadFile(file.name, f"no header row names the columns {', '.join(missing)}.")
    if others:
        rest = {
            f"#{at}": at
            for at, title in enumerate(header.titles)
            if title.strip() and at not in header.positions.values()
        }
        header, codes = replace(header, positions=header.positions | rest), [*codes, *(rest if others_as_text else ())]
    keys = [simplified(title) or title for title in header.titles]
    for position in header.positions.values():
        if keys.count(keys[position]) > 1:
            raise BadFile(file.name, f"two columns are called “{header.titles[position]}”.", header.line)
    lines = file.text.split("\n", header.line)
    body, warnings = lines[header.line] if len(lines) > header.line else "", []
    if _ends_in_mid_row(body, header.delimiter):
        body = body[: body.rindex("\n")]
        warnings.append(f"{file.name} is cut off in its last row, which was left out.")
    text_positions = [header.positions[name] for name in codes if name in header.positions]
    rows = read_rows(file.name, body, header.delimiter, len(header.titles), header.line + 1, text_positions)
    rows = _without_repeated_header(rows, header)
    if "time" in header.positions and len(rows) and not re.search(r"\d", "".join(map(str, rows.iloc[0].dropna()))):
        rows = rows.iloc[1:]  # A row of units
    if not (body.isascii() or is_workbook(file.data) or is_unicode(file.data)):
        warnings.append(f"{file.name} {NOT_UNICODE}")
    if rows.empty:
        raise BadFile(file.name, "there are no rows under the header.", code="no_rows")
    columns = {
        name: Column(file.name, header.titles[position].strip(), rows[position])
        for name, position in header.positions.items()
    }
    return Table(file.name, columns, tuple(warnings))


def read_rows(
    file_name: str, body: str, delimiter: str, width: int, first_line: int, text_positions: Collection[int] = ()
) -> pd.DataFrame:
    """Rows of `width` cells, indexed by line number, without the blank ones."""
    lines = body.count("\n")
    check_limit(file_name, lines, MAX_ROWS, "rows")
    check_limit(file_name, width, MAX_COLUMNS, "columns")
    # Short rows are filled up, so a wide header over blank lines could fill the memory.
    check_limit(file_name, lines * width - 4 * len(body), MAX_ROWS, "empty cells")
    if f"{delimiter}\n" in body or body.endswith(delimiter):
        body = "\n".join([line.rstrip(delimiter) for line in body.split("\n")])
    if body.startswith("#") or "\n#" in body:
        body = re.sub(r"(?m)^#(?: .*|[^\d\n" + re.escape(delimiter) + "]*)$", "", body)
    # A row of zeros fixes the width, so that the parser rejects every longer row, the first too.
    opening = delimiter.join("0" * width) + "\n"
    try:
        rows = pd.read_csv(
            io.BytesIO((opening + body).encode()),
            sep=delimiter,
            header=None,
            dtype=dict.fromkeys(text_positions, object),
            skip_blank_lines=False,
            skipinitialspace=True,
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
        )
    except pd.errors.ParserError as error:
        raise _explained(file_name, error, first_line) from None
    rows.index = pd.RangeIndex(first_line - 1, first_line - 1 + len(rows))
    return rows.iloc[1:].dropna(how="all")


def _explained(file_name: str, error: Exception, first_line: int) -> BadFile:
    if match := re.search(r"Expected (\d+) fields in line (\d+), saw (\d+)", str(error)):
        cause = f"the row has {match[3]} cells where {match[1]} are expected."
        return BadFile(file_name, cause, first_line + int(match[2]) - 2)
    return BadFile(file_name, "a quotation mark is opened and never closed.")


def _ends_in_mid_row(body: str, delimiter: str) -> bool:
    *earlier, last = body[-8192:].rsplit("\n", 2)
    return bool(earlier and last.strip()) and last.count(delimiter) < earlier[-1].count(delimiter)


def _without_repeated_header(rows: pd.DataFrame, header: Header) -> pd.DataFrame:
    """Files that were pasted together repeat their header."""
    positions = list(header.positions.values())
    if any(rows[position].dtype.kind in "iuf" for position in positions):
        return rows
    repeats = [rows[position] == header.titles[position] for position in positions]
    return rows[~pd.concat(repeats, axis=1).all(axis=1)]

"""The first rows of a table in an unknown format, shown to the user who describes its columns."""

import csv
import re

from ingest.formats.core.contents import File
from ingest.formats.core.faults import MAX_COLUMNS
from ingest.formats.tables.cells import NUMBER
from ingest.formats.tables.table import DELIMITERS, LINES_BEFORE_HEADER

_ROWS_SHOWN = 6
# A number or a time is no column title. The E4's files begin with one.
_NO_TITLE = re.compile(rf"{NUMBER}|\d[-\d./: T+Z]+")


def first_rows(file: File) -> list[list[str]]:
    """The header row and a few rows below it. Empty if the file is not a table with a header row."""
    if not re.search(r"[^\W\d_]{2}", file.head):
        return []
    lines = [line for line in file.head.split("\n")[:-1] if line.strip()]
    best: list[list[str]] = []
    for delimiter in () if re.match(r"\s*[<{\[]", file.head) or "\ufffd" in file.head else DELIMITERS:
        try:
            rows = [_cells(line, delimiter) for line in lines[: LINES_BEFORE_HEADER + _ROWS_SHOWN]]
        except csv.Error:
            continue
        for number, titles in enumerate(rows[:LINES_BEFORE_HEADER]):
            below = rows[number + 1 : number + 1 + _ROWS_SHOWN]
            is_titles = not any(_NO_TITLE.fullmatch(title) for title in titles) and all(map(str.isprintable, titles))
            fits = below and all(1 < len(row) <= len(titles) for row in below) and re.search(r"\d", "".join(below[-1]))
            if is_titles and fits and MAX_COLUMNS >= len(titles) > max(len(best[0]) if best else 0, 1):
                best = [titles, *(row + [""] * (len(titles) - len(row)) for row in below)]
    return best


def _cells(line: str, delimiter: str) -> list[str]:
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    while cells and not cells[-1]:
        cells.pop()
    return cells

"""Write CSV for spreadsheets, escaped so that users' text never runs as a formula."""

import csv
import io
from collections.abc import Iterable


def as_text(cell: str) -> str:
    """Put an apostrophe before a cell that looks like a formula. Our table reader removes it again."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def csv_table(titles: Iterable[str], rows: Iterable[Iterable[object]], always_bom: bool = True) -> bytes:
    """The table as UTF-8 with a byte order mark, by which spreadsheets recognise the encoding.

    If `always_bom` is false, a table of plain ASCII gets no mark.
    """
    text = io.StringIO()
    cells = ([as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    csv.writer(text).writerows([titles, *cells])
    table = text.getvalue()
    return table.encode("utf-8-sig" if always_bom or not table.isascii() else "utf-8")

"""CSV for spreadsheets, in which users' text never runs as a formula."""

import csv
import io
from collections.abc import Iterable


def as_text(cell: str) -> str:
    """Our table reader takes the apostrophe off again."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def csv_table(titles: Iterable[str], rows: Iterable[Iterable[object]], always_bom: bool = True) -> bytes:
    """Spreadsheets recognise UTF-8 by its byte order mark. Without `always_bom`, a table of plain ASCII gets none."""
    text = io.StringIO()
    cells = ([as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    csv.writer(text).writerows([titles, *cells])
    table = text.getvalue()
    return table.encode("utf-8-sig" if always_bom or not table.isascii() else "utf-8")

"""Excel workbooks. Only stored values are read: no formula runs, and no link is followed."""

import csv
import io
import warnings
import zipfile
from datetime import datetime, time, timedelta
from typing import Any

from analysis.messages import say
from ingest.formats.core.faults import MAX_COLUMNS, MAX_WORKBOOK_BYTES, BadFile, check_limit

EXCEL_ROWS = 2**20


def is_workbook(data: bytes) -> bool:
    if not (data.startswith(b"PK") and b"xl/workbook.xml" in data[-(2**18) :]):
        return False
    try:
        return "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False


def sheet_as_csv(name: str, data: bytes) -> str:
    """The workbook's one table as CSV. Other sheets may hold notes; a second table is refused, not silently lost."""
    import openpyxl

    size = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
    check_limit(name, size, MAX_WORKBOOK_BYTES, say("bytes when unpacked"))
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            sheets = [_rows(name, sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"]
    except BadFile:
        raise
    except Exception:  # openpyxl has no exception class for a damaged file.
        raise BadFile(name, say("the workbook is damaged. Save it again, or as CSV."), code="damaged") from None
    tables = [rows for rows in sheets if sum(len(row) > 1 for row in rows) > 1]
    if len(tables) > 1:
        raise BadFile(name, say("the workbook has tables on several sheets. Save each as a file of its own."))
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(next(iter(tables or sorted(sheets, key=len, reverse=True)), []))
    return text.getvalue()


def _rows(name: str, sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # A sheet's stated size is often wrong.
    rows: list[list[str]] = []
    for cells in sheet.iter_rows():
        check_limit(name, len(cells), MAX_COLUMNS, say("columns"))
        check_limit(name, len(rows), EXCEL_ROWS, say("rows"))
        row = [_text(cell) for cell in cells]
        while row and not row[-1]:
            row.pop()
        rows.append(row)
    return rows


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        is_date = value.time() == time() and "h" not in cell.number_format.lower()
        return value.date().isoformat() if is_date else value.isoformat(timespec="milliseconds")
    return "" if value is None else str(value.total_seconds() if isinstance(value, timedelta) else value)

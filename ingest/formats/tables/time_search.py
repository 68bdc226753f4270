"""Find the clock by its values, where no column or property with a usual title holds one."""

import csv
import re
from functools import lru_cache

from ingest.formats.tables.table import Header, simplified

# Unix times from 2001 to 2039 in any of their units, or a date with a time of day.
_CLOCK = re.compile(
    r"(?:1\d|2[01])\d{8}(?:\d{3}){0,3}(?:[.,]\d+)?|(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}),?[T ]\s?\d\d?:\d\d:\d\d.{0,30}"
)
_ROWS_TRIED = 12


def looks_like_time(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell.strip()))


@lru_cache(maxsize=4096)
def merit_of_title(title: str) -> int:
    """How likely a clock under this title is the time of the measurement. 0 if the title rules that out."""
    plain = simplified(title)
    if re.search(r"(?:id|tag|serial|imei|number|e7)$", plain):
        return 0
    if re.search("server|receiv|creat|updat|upload|insert|sync|export|modif|start|end$", plain):
        return 1
    return 4 if re.search("fix|gps|gnss", plain) else 3 if re.search("utc|gmt|unix|epoch", plain) else 2


def clock_columns(head: str, header: Header) -> list[int]:
    """The positions of the likeliest columns with a clock. Empty if the usual one is no count from the start."""
    lines = [line for line in head.split("\n")[header.line : -1][: 2 * _ROWS_TRIED] if re.search(r"\d\d|\d\W", line)]
    try:
        rows = [next(csv.reader([line], delimiter=header.delimiter)) for line in lines[:_ROWS_TRIED]]
    except csv.Error:
        return []
    cells = [[row[at] for row in rows if "".join(row[at : at + 1]).strip()] for at in range(len(header.titles))]
    usual = [header.positions[role] for role in ("date", "time") if role in header.positions]
    if usual and not all(re.fullmatch(r"\s*\d{1,8}(?:[.,]\d+)?\s*", cell) for cell in cells[usual[0]]):
        return []
    merits = {
        at: merit_of_title(header.titles[at])
        for at, values in enumerate(cells)
        if at not in header.positions.values() and len(set(values)) >= min(2, len(rows)) > 0
        if sum(map(looks_like_time, values)) > len(values) / 2
    }
    # Beside a count from the start, the time at which a server got the row is the worse clock.
    best = [at for at, merit in merits.items() if merit == max(merits.values()) and merit > bool(usual)]
    return best[:1] if all(cells[at] == cells[best[0]] for at in best) else best

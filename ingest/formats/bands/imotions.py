"""iMotions' export from version 8 on: `#` lines with the respondent, the start and the units, above a signal table."""

import csv
import re
from dataclasses import replace

import pandas as pd

from analysis.messages import say
from ingest.formats.bands import signal_table
from ingest.formats.core.contents import Contents, File, ReadOptions
from ingest.formats.core.faults import BadFile
from ingest.formats.tables.cells import Column
from ingest.formats.tables.times import read_times

_STARTS = (r"Date: *([\d-]{10})\W+Time: *([\d:.]{8,16}) *([+-]\d\d:\d\d)", r"Unix time: *(\d{10})")


def recognises(file: File) -> bool:
    return bool(re.search(r'(?m)^"?#(?:Respondent Name|Recording time)\b', file.head))


def wearer_of(file: File) -> str:
    named = re.search(r'#Respondent Name"?[,;\t]"?([^,;\t"\n]+)', file.head)
    return named[1].strip() if named else ""


def read(file: File, options: ReadOptions) -> Contents:
    parts = re.split(r'(?m)^"?#DATA\b.*\n(.*\n)', file.text, maxsplit=1)
    if len(parts) < 3:
        raise BadFile(file.name, say("this iMotions export has no table under a #DATA line."), code="damaged")
    about, titles, body = parts
    if "GSR" not in titles:
        raise BadFile(file.name, say("this iMotions export has no GSR column. Export that sensor too."), code="empty")
    delimiter = max(",;\t", key=titles.count)
    unit_line = re.search(r'(?m)^"?#Unit\b.{0,100000}', about)
    cells = next(csv.reader([unit_line[0]], delimiter=delimiter)) if unit_line else []
    units = delimiter.join(cell if cell.isalpha() else "" for cell in cells)
    # Blank lines stand for the `#` lines, so that a refusal gives the file's own line number.
    table = File(file.name, "".join([titles, units, "\n" * (about.count("\n") + 1), body]).encode())
    found = signal_table.read(table, replace(options, eeg_start=options.eeg_start or _start(file, about)))
    return replace(found, people=found.people or tuple(filter(None, [wearer_of(file)])))


def _start(file: File, about: str) -> float | None:
    line = about.partition("#Recording time")[2].partition("\n")[0]
    if not (written := next(filter(None, (re.search(form, line) for form in _STARTS)), None)):
        return None
    cell = pd.Series([" ".join(written.groups())], dtype=object)
    return float(read_times(Column(file.name, "Recording time", cell), ReadOptions()).unix_s[0])

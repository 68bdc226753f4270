"""The text export of Biopac's AcqKnowledge and Student Lab: the rate and the channels in a header, then the samples."""

import re
from dataclasses import replace
from functools import partial

import pandas as pd

from analysis.arrays import Floats
from analysis.messages import say
from ingest.formats.bands.channels import Channel, band_of, is_skin
from ingest.formats.core.contents import Contents, File, ReadOptions, iso
from ingest.formats.core.faults import BadFile
from ingest.formats.core.file_warnings import FileWarning
from ingest.formats.core.starts import given_start
from ingest.formats.tables.cells import Column, sound_part
from ingest.formats.tables.table import read_rows
from ingest.formats.tables.times import read_times

_OPENING = re.compile(r'(?m)^"?(\d{1,6}(?:[.,]\d{1,20})?) msec/sample\W*\n"?(\d{1,3}) channels?\b.*\n')
_RECORDED = re.compile(r"Recording on: *(\d[^\t;\"\n]*\d)")


def recognises(file: File) -> bool:
    return bool(_OPENING.search(file.head))


def read(file: File, options: ReadOptions) -> Contents:
    text, warnings = file.text, list[str]()
    opening = _OPENING.search(text)
    assert opening
    step_ms, count = float(opening[1].replace(",", ".")), int(opening[2])
    *about, body = text[opening.end() :].split("\n", 2 * count + 2)
    if not (step_ms and count) or len(about) < 2 * count + 2 or "CH" not in about[-2]:
        raise BadFile(file.name, say("the Biopac header is damaged. Export it again, with its header."), code="damaged")
    labels, units = ([line.strip('\t,; "') for line in about[first : 2 * count : 2]] for first in (0, 1))
    if not any(map(is_skin, labels, units)):
        raise BadFile(
            file.name, say("none of its channels ({names}) is EDA.", names=", ".join(labels)[:200]), code="empty"
        )
    delimiter = next((mark for mark in "\t;" if mark in about[-2]), "," if "," in about[-2] else ";")
    width = count + (not about[-2].lstrip('" ').startswith("CH"))  # The first column may be the time.
    rows = read_rows(
        file.name, body, delimiter, width, text.count("\n", 0, opening.end()) + len(about) + 1, (), warnings
    )

    def values(label: str, position: int) -> Floats:
        if 0 < rows[position].count() < 0.6 * len(rows):
            raise BadFile(
                file.name, say("{label} has a lower rate than other channels. Export all at one rate.", label=label)
            )
        return sound_part(Column(file.name, label, rows[position]), Column.numbers, warnings)

    channels = [
        Channel(label, unit, 1000 / step_ms, partial(values, label, position))
        for position, (label, unit) in enumerate(zip(labels, units, strict=True), width - count)
    ]
    found = band_of("biopac", file.name, channels, _start(file, options, warnings))
    return replace(found, warnings=(*warnings, *found.warnings))


def _start(file: File, options: ReadOptions, warnings: list[str]) -> float:
    if not options.eeg_start and (recorded := _RECORDED.search(file.head)):
        times = read_times(Column(file.name, "Recording on", pd.Series([recorded[1]], dtype=object)), options)
        warnings += times.warnings
        return float(times.unix_s[0])
    start = given_start(file, options)
    warnings.append(
        FileWarning.NO_CLOCK_WITH_START(file=file.name, start=iso(start))
        if start
        else FileWarning.NO_CLOCK(file=file.name)
    )
    return start

"""NMEA 0183 logs. Times are UTC; the date comes from RMC or ZDA sentences."""

import re
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pynmea2

from analysis.messages import say
from analysis.spatial.inputs.filters import DAY_S
from ingest.formats.core.contents import Contents, File, ReadOptions
from ingest.formats.core.faults import MAX_POINTS, check_limit
from ingest.formats.core.file_warnings import FileWarning
from ingest.formats.tables.times import Times
from ingest.formats.tracks.fixes import METRES_PER_HDOP, checked_track

# Some loggers put their own clock before each sentence, or after it.
SENTENCE = re.compile(r"\$[A-Z]{2}(?:RMC|GGA|GLL|ZDA),[^*$\s]{0,120}(?:\*[0-9A-Fa-f]{2})?")
EPOCH = date(1970, 1, 1)


def recognises(file: File) -> bool:
    return bool(SENTENCE.search(file.head)) and not file.head.lstrip().startswith(("<", "{"))


def read(file: File, options: ReadOptions) -> Contents:
    sentences = SENTENCE.findall(file.text)
    check_limit(file.name, len(sentences), 3 * MAX_POINTS, say("sentences"))
    # If most sentences have a checksum, one without it is truncated.
    checked = 2 * sum("*" in sentence for sentence in sentences) > len(sentences)
    rows, damaged = [], 0
    for text in sentences:
        try:
            rows.append(_row(pynmea2.parse(text, check=checked)))
        except (ArithmeticError, AttributeError, TypeError, ValueError):
            damaged += 1
    day, second, lat, lon, hdop = np.array(rows, float).reshape(-1, 5).T
    time = _dated(day, second)
    # Several sentences report each fix. Keep one, preferring GGA, which has the HDOP.
    fixes = np.flatnonzero(np.isfinite(lat))
    fixes = fixes[np.argsort(np.isnan(hdop[fixes]), kind="stable")]
    fixes = np.sort(fixes[np.unique(time[fixes], return_index=True)[1]])
    contents = checked_track(
        "nmea", file.name, Times(time[fixes]), lat[fixes], lon[fixes], METRES_PER_HDOP * hdop[fixes]
    )
    skipped = [FileWarning.BAD_SENTENCES(file=file.name, count=damaged)] * bool(damaged)
    return replace(contents, warnings=(*skipped, *contents.warnings))


def _row(sentence: Any) -> tuple[float, ...]:
    """Day, second of the day, latitude, longitude and HDOP; NaN for what the sentence does not say."""
    kind, clock = sentence.sentence_type, sentence.timestamp
    if clock is None:
        return (np.nan,) * 5
    second = 3600 * clock.hour + 60 * clock.minute + clock.second + clock.microsecond / 1e6
    # For RMC from NMEA 4.1 on, pynmea2's `is_valid` mistakes the navigation status for the status of the fix.
    is_valid = sentence.status == "A" if kind == "RMC" else kind != "ZDA" and sentence.is_valid
    fixed = is_valid and sentence.lat and sentence.lon
    # Before its first fix, a receiver reports its factory date.
    day = (
        (sentence.datestamp - EPOCH).days if (kind == "RMC" and fixed) or (kind == "ZDA" and sentence.year) else np.nan
    )
    place = (sentence.latitude, sentence.longitude) if fixed else (np.nan, np.nan)
    return day, second, *place, float(sentence.horizontal_dil or "nan") if kind == "GGA" else np.nan


def _dated(day: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Each sentence's Unix time.

    The date comes from the dated sentence before or after it, whichever is nearer in time of day, even across midnight.
    """
    dated = np.flatnonzero(np.isfinite(day))
    if not len(dated):
        return np.full(len(day), np.nan)
    after = np.searchsorted(dated, np.arange(len(day)))
    beside = dated[np.stack([after - 1, after]).clip(0, len(dated) - 1)]
    apart = (second - second[beside] + DAY_S / 2) % DAY_S - DAY_S / 2
    moments = day[beside] * DAY_S + second[beside] + apart
    return np.asarray(np.where(np.abs(apart[0]) < np.abs(apart[1]), *moments).round(3))

"""Garmin's FIT, which most sports watches and bicycle computers write."""

import io
import warnings
from dataclasses import replace
from datetime import datetime

import fitdecode
import numpy as np

from analysis.messages import say
from ingest.formats.core.contents import Contents, File, ReadOptions
from ingest.formats.core.faults import MAX_POINTS, BadFile, check_limit
from ingest.formats.core.file_warnings import FileWarning
from ingest.formats.tables.degrees import SEMICIRCLES_PER_DEGREE
from ingest.formats.tables.times import Times
from ingest.formats.tracks.fixes import checked_track

FIELDS = ("timestamp", "position_lat", "position_long", "gps_accuracy")


def recognises(file: File) -> bool:
    return file.opening[8:12] == b".FIT"


def read(file: File, options: ReadOptions) -> Contents:
    """Read a FIT file. A truncated one, as from a watch whose battery ran out, is read as far as it goes."""
    rows: list[list[float]] = []
    cut_off, reached, stream = False, 0, io.BytesIO(file.data)
    try:
        with warnings.catch_warnings(action="ignore"):
            for number, frame in enumerate(fitdecode.FitReader(stream, check_crc=fitdecode.CrcCheck.RAISE)):
                check_limit(file.name, number, MAX_POINTS, say("messages"))
                reached = stream.tell()
                if isinstance(frame, fitdecode.FitDataMessage) and frame.name == "record":
                    time, *values = (frame.get_value(name, fallback=None) for name in FIELDS)
                    numbers = [value if isinstance(value, int) else np.nan for value in values]
                    rows.append([time.timestamp() if isinstance(time, datetime) else np.nan, *numbers])
    except fitdecode.FitEOFError:
        cut_off = True
    except BadFile:
        raise
    except Exception:  # The decoder raises arbitrary errors on damaged definitions.
        if not rows or 2 * reached < len(file.data):
            cause = say("the FIT file is damaged. Copy it from the device again.")
            raise BadFile(file.name, cause, code="damaged") from None
        cut_off = True
    if cut_off and not rows:
        raise BadFile(file.name, say("the FIT file is cut off before its first point."), code="damaged")
    time, lat, lon, error_m = np.array(rows, float).reshape(-1, 4).T
    degrees = lat / SEMICIRCLES_PER_DEGREE, lon / SEMICIRCLES_PER_DEGREE
    contents = checked_track("fit", file.name, Times(time), *degrees, error_m)
    note = [FileWarning.CUT_FIT(file=file.name, count=len(rows))] * cut_off
    return replace(contents, warnings=(*note, *contents.warnings))

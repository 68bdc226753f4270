"""Empatica E4 exports: a CSV file per stream, with its start in row 1 and its rate in row 2."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd

from analysis.arrays import Floats
from analysis.messages import say, unfilled
from analysis.recording import Recording, Signal
from ingest.formats.bands.plausibility import plausible
from ingest.formats.core.contents import Contents, File, ReadOptions
from ingest.formats.core.faults import BadFile
from ingest.formats.core.file_warnings import FileWarning
from ingest.formats.core.spool import Spool
from ingest.formats.core.units import skin_in_us
from ingest.formats.tables.cells import Column, sound_part
from ingest.formats.tables.table import read_rows
from ingest.formats.tables.times import ROUNDED, read_times

STREAM_NAME = re.compile(r"(?:^|[\W_])(eda|bvp|acc|temp|hr|ibi|tags)(?:[\W_].*)?\.csv$|^(info)\.txt$", re.IGNORECASE)
AS_EXPORTED = re.compile(rb"([1-3]\d{9}\.\d+|20\d\d-\d\d-\d\d \d\d:\d\d:\d\d)(?:, ?\1)*\r?\n(\d+\.\d+)(?:, ?\2)*\r?\n")
_TAGS_AS_EXPORTED = re.compile(rb"(?:[1-3]\d{9}\.\d+\r?\n)*")
_IBI_AS_EXPORTED = re.compile(rb"[1-3]\d{9}\.\d+, IBI\r?\n")
ACC_STEPS_PER_G = 64
FASTEST_HZ = 1024


def stream_of(name: str) -> str | None:
    """The E4 stream that a file name stands for, such as `tags` for `tags_S02.csv`, or None."""
    match = STREAM_NAME.search(name.rpartition("/")[2])
    return (match[1] or match[2]).lower() if match else None


def is_as_exported(file: File) -> bool:
    """Whether the file is a stream as the E4 exports it, and so no table. That is far quicker to tell than a layout."""
    opening = file.opening if stream_of(file.name) else b"no"
    return bool(AS_EXPORTED.match(opening) or _TAGS_AS_EXPORTED.fullmatch(opening) or _IBI_AS_EXPORTED.match(opening))


def read(name: str, files: Sequence[File], spool: Spool | None = None) -> Contents:
    """Read the files of one export. Only EDA must be there, and IBI is never needed."""
    streams: dict[str | None, File] = {}
    for file in files:
        if (other := streams.setdefault(stream_of(file.name), file)) is not file:
            raise BadFile(
                name,
                say(
                    "{name} and {other_name} hold the same signal. Give each export its own zip.",
                    name=other.path.name,
                    other_name=file.path.name,
                ),
            )
    if "eda" not in streams:
        raise BadFile(name, say("this is part of an Empatica E4 export, without its EDA.csv. Upload the whole zip."))
    warnings: list[str] = []
    eda = _signal(streams["eda"], warnings)
    if eda is None:
        raise BadFile(streams["eda"].name, say("the file holds no samples."), code="empty")
    eda = replace(eda, values=skin_in_us(streams["eda"].name, "EDA", "", eda.values))

    def optional(stream: str) -> Signal | None:
        try:
            axes, kept_in = 3 if stream == "acc" else 1, spool if stream in ("acc", "bvp") else None
            signal = _signal(streams[stream], warnings, axes, kept_in) if stream in streams else None
        except BadFile as failure:
            warnings.append(FileWarning.SKIPPED(failure=failure.message))
            return None
        if signal is not None and eda.end - signal.end > 60:
            warnings.append(FileWarning.ENDS_EARLY(file=streams[stream].name, seconds=eda.end - signal.end))
        return signal

    recording = Recording(
        eda=eda,
        bvp=optional("bvp"),
        heart_rate=optional("hr"),
        temperature=optional("temp"),
        acceleration=optional("acc"),
        tags=_sound_tags(streams["tags"], warnings) if "tags" in streams else (),
    )
    recording, kept_out = plausible(name, recording)
    return Contents("e4", (recording,), warnings=(*warnings, *kept_out))


def _columns(file: File, width: int, warnings: list[str] | None = None) -> tuple[list[Column], list[Column]]:
    """The columns of the two header rows, as text, and those of the samples. Titles and blank rows are skipped."""
    text = file.text
    opening = text[:8192].split("\n")
    rows = [number for number, line in enumerate(opening) if re.match(r"[\s\"',;\t]*[-+\d]", line)][:2]
    if not rows:
        if re.search(r"[^\s,;\"]", text):
            raise BadFile(file.name, say("there is no start time and no sample: this is no Empatica E4 file."))
        return [], []
    sample = "\n".join(opening[rows[0] : rows[0] + 50])
    delimiter = next((mark for mark in ";\t|" if mark in sample), ",")
    if delimiter == "," and width == 1 and re.search(r"(?m)^[^\"\n]*\d,\d", sample):
        delimiter = ";"  # In a file of one column, a comma between digits is a decimal comma.
    parts = [*text.split("\n", rows[-1] + 1), ""]
    head = read_rows(file.name, "\n".join(parts[rows[0] : rows[-1] + 1]), delimiter, width, rows[0] + 1, range(width))
    body = read_rows(file.name, parts[rows[-1] + 1], delimiter, width, rows[-1] + 2, (), warnings)
    title = file.path.stem
    return [Column(file.name, title, head[axis]) for axis in head], [
        Column(file.name, title, body[axis]) for axis in body
    ]


def _as_exported(file: File, axes: int, spool: Spool | None) -> Signal | None:
    """The fast path for a file exactly as exported. Returns None if the full reader is needed."""
    header = AS_EXPORTED.match(file.opening)
    if not header or not 0.5 <= float(header[2]) <= FASTEST_HZ:
        return None
    pieces = (_samples(lines, axes) for lines in _whole_lines(file, header.end()) if lines.strip())
    try:
        start = datetime.fromisoformat(f"{header[1].decode()}Z").timestamp() if b":" in header[1] else float(header[1])
        return Signal(start, float(header[2]), spool.joined(pieces) if spool else np.concatenate(list(pieces)))
    except ValueError:
        return None


def _whole_lines(file: File, skipped_bytes: int) -> Iterator[bytes]:
    rest = b""
    for piece in file.pieces(2**22):
        lines, _, rest = (rest + piece[skipped_bytes:]).rpartition(b"\n")
        skipped_bytes = 0
        if len(rest) > 1000:
            raise ValueError
        yield lines
    yield rest


def _samples(lines: bytes, axes: int) -> Floats:
    """Raises `ValueError` for anything but plain numbers."""
    if lines.translate(None, b"0123456789.-\r\n " + b"," * (axes > 1)):
        raise ValueError
    values = pd.read_csv(io.BytesIO(lines), header=None, dtype=float, na_filter=False).to_numpy()
    if values.shape[1] != axes or not np.isfinite(values).all():
        raise ValueError
    return values / ACC_STEPS_PER_G if axes == 3 else values[:, 0]


def _signal(file: File, warnings: list[str], axes: int = 1, spool: Spool | None = None) -> Signal | None:
    if signal := _as_exported(file, axes, spool):
        return signal
    head, body = _columns(file, axes, warnings)
    if not head or len(head[0].cells) < 2:
        return None
    start, rate = (head[0].with_cells(head[0].texts().iloc[row : row + 1]) for row in (0, 1))
    start.refuse_any(
        start.cells.str.fullmatch(r"-?\d{1,7}(?:[.,]\d*)?"),
        unfilled(
            "{cell} under {title} is no start time. The two header rows, with the start and the rate, are missing: "
            "use the original export."
        ),
    )
    start.refuse_any(start.cells.str.fullmatch(r"\d[.,]?\d{0,8}[eE]\+?\d+"), ROUNDED)
    rate_hz = rate.numbers()
    rate.refuse_any(
        ~((rate_hz >= 0.5) & (rate_hz <= FASTEST_HZ)), unfilled("{cell} under {title} is not a sampling rate.")
    )
    start_s = float(read_times(start, ReadOptions()).unix_s[0])
    start.refuse_any(np.isnan([start_s]), unfilled("{cell} under {title} is no start time."))
    values = np.column_stack([sound_part(column, Column.numbers, warnings) for column in body])
    if not len(values):
        return None
    return Signal(start_s, float(rate_hz[0]), values / ACC_STEPS_PER_G if axes == 3 else values[:, 0])


def _sound_tags(file: File, warnings: list[str]) -> tuple[float, ...]:
    try:
        return _tags(file)
    except BadFile as failure:
        warnings.append(FileWarning.SKIPPED(failure=failure.message))
        return ()


def _tags(file: File) -> tuple[float, ...]:
    if _TAGS_AS_EXPORTED.fullmatch(file.data):
        return tuple(map(float, file.data.split()))
    head, body = _columns(file, 1)
    if not head:
        return ()
    column = head[0].with_cells(pd.concat([head[0].texts(), body[0].texts()]))
    return tuple(read_times(column, ReadOptions()).unix_s.tolist())

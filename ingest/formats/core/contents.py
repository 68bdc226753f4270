"""The input of every reader (`File`, `ReadOptions`) and its output (`Contents`)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from pathlib import PurePosixPath
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from analysis.errors import Refusal
from analysis.messages import looked_up, say
from analysis.recording import Recording, Track
from ingest.formats.core.description import ROLES, Description
from ingest.formats.core.spool import Spool
from ingest.formats.core.text import decode
from ingest.formats.core.workbook import is_workbook, sheet_as_csv

# Of the files in one zip or folder, those beyond this size are a `LazyFile`.
IN_MEMORY_BYTES = 2**26


@dataclass(frozen=True)
class File:
    """A file in memory. `name` is a path with forward slashes, used in messages and to group related files."""

    name: str
    data: bytes

    @property
    def path(self) -> PurePosixPath:
        return PurePosixPath(self.name)

    @property
    def opening(self) -> bytes:
        """The first bytes: enough to recognise a format."""
        return next(self.pieces(16384), b"")

    def pieces(self, size: int) -> Iterator[bytes]:
        return (self.data[first : first + size] for first in range(0, len(self.data), size))

    @cached_property
    def head(self) -> str:
        """The first lines as text: enough to recognise a format."""
        return self._sheet[:16384] if self._sheet is not None else decode(self.opening)

    @property
    def text(self) -> str:
        """The decoded text. A workbook gives its sheet as CSV, so every table reader accepts workbooks."""
        return self._sheet if self._sheet is not None else decode(self.data)

    @cached_property
    def _sheet(self) -> str | None:
        return sheet_as_csv(self.name, self.data) if self.is_workbook else None

    @property
    def is_workbook(self) -> bool:
        return self.opening.startswith(b"PK") and is_workbook(self.data)


class LazyFile(File):
    """A file that is read whenever it is used, so that many or large ones need not fit in memory together."""

    _pieces: Callable[[int], Iterator[bytes]]
    __eq__, __hash__, __repr__ = object.__eq__, object.__hash__, object.__repr__

    def __init__(self, name: str, pieces: Callable[[int], Iterator[bytes]]):
        vars(self).update(name=name, _pieces=pieces)

    @property
    def data(self) -> bytes:
        return b"".join(self._pieces(2**26))

    def pieces(self, size: int) -> Iterator[bytes]:
        return self._pieces(size)


@dataclass(frozen=True)
class ReadOptions:
    """What a reader needs to know that a file may not say.

    `timezone` is that of local times, and `day_first` says whether 03/04 is in April. `eeg_references` are the EEG
    channels that record motion. `eeg_start` is the start of any file without a clock, EEG or not. For a file with
    pauses, `starts` has the elapsed and the Unix seconds at which each part begins. If `needs_clock` is false, EEG may
    start at 0. With a `spool`, the pulse and acceleration of long recordings are kept in it, and not in memory.
    """

    timezone: str = "UTC"
    day_first: bool | None = None
    eeg_references: tuple[str, ...] = ()
    eeg_start: float | None = None
    needs_clock: bool = True
    descriptions: tuple[Description, ...] = ()
    starts: tuple[tuple[float, float], ...] = ()
    spool: Spool | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        try:
            ZoneInfo(self.timezone)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise Refusal(
                say("“{timezone}” is not a time zone. Use a name such as Europe/Zurich.", timezone=self.timezone)
            ) from None


@dataclass(frozen=True)
class Reading:
    """How a column was read: its role (such as `eda`), with its unit or time zone. An unused column has no role."""

    file: str
    title: str
    role: str = ""
    unit: str = ""

    @property
    def outcome(self) -> str:
        name = ROLES.get(self.role, self.role) or say("not used")
        return f"{name} ({looked_up(self.unit)})" if self.unit else name


@dataclass(frozen=True)
class Contents:
    """What was read from a file. `people` are the codes that the file itself gives for its wearers."""

    format: str
    recordings: tuple[Recording, ...] = ()
    tracks: tuple[Track, ...] = ()
    warnings: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = ()
    people: tuple[str, ...] = ()

    @property
    def start(self) -> float:
        return min(part.start for part in self.recordings or self.tracks)

    @property
    def end(self) -> float:
        return max(part.end for part in self.recordings or self.tracks)

    @property
    def samples(self) -> int:
        """The number of samples of EDA or of one EEG channel or, in a file without a recording, of fixes."""
        recorded = sum(len((recording.eeg or recording.eda).values) for recording in self.recordings)
        return recorded or sum(len(track) for track in self.tracks)

    def kept_in(self, spool: Spool | None) -> "Contents":
        return replace(self, recordings=tuple(map(spool.recording, self.recordings))) if spool else self


def combined(parts: Sequence[Contents]) -> Contents:
    return Contents(
        format="+".join(sorted({part.format for part in parts if part.format})),
        recordings=tuple(recording for part in parts for recording in part.recordings),
        tracks=tuple(track for part in parts for track in part.tracks),
        warnings=tuple(warning for part in parts for warning in part.warnings),
        readings=tuple(reading for part in parts for reading in part.readings),
        people=tuple(dict.fromkeys(code for part in parts for code in part.people)),
    )


def iso(unix_s: float) -> str:
    return f"{datetime.fromtimestamp(unix_s, UTC):%Y-%m-%dT%H:%M:%SZ}"

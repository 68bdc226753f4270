"""What the EEG formats share: when a recording began, and which of its channels record motion."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from analysis.errors import Refusal
from analysis.recording import Eeg, Recording
from ingest.formats.core.contents import Contents, File, ReadOptions, iso
from ingest.formats.core.faults import BadFile, check_duration
from ingest.formats.core.file_warnings import FileWarning

UNREAD_EEG = "unread-eeg"
FORMATS = {"mentalab-csv", "edf", "bdf", UNREAD_EEG}
RATES_HZ = (60, 20_000)
NO_EEG = ("timestamp", "status", "trigger", "marker", "event", "counter", "index", "sample", "label")
SHORTEST_S = 2
LARGEST_UV = 1e8
TIME_IN_NAME = re.compile(
    r"(?<!\d)((?:19|20)\d\d)[-_]?(\d\d)[-_]?(\d\d)[T _-](\d\d)[-_.:h]?(\d\d)[-_.:m]?(\d\d)(?!\d)(Z?)"
)


@dataclass(frozen=True)
class EegFile:
    """The EEG read from one file. If the file has no clock, `eeg.start` is 0."""

    format: str
    eeg: Eeg
    warnings: tuple[str, ...] = ()


def channel_list(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in re.split("[,;]", text) if name.strip())


def left_out(name: str, signals: Sequence[str]) -> list[str]:
    return [FileWarning.NOT_EEG(file=name, signals=list(signals))] if signals else []


def checked(name: str, eeg: Eeg, references: Sequence[str]) -> Eeg:
    check_rate(name, eeg.rate_hz)
    check_duration(name, eeg.end - eeg.start)
    if np.isfinite(eeg.values).any(axis=1).sum() < SHORTEST_S * eeg.rate_hz:
        raise BadFile(name, f"there are fewer than {SHORTEST_S} seconds of EEG.", code="empty")
    if np.nanmax(np.abs(eeg.values)) > LARGEST_UV:
        raise BadFile(name, "there are values above 100 V, which cannot be EEG in µV.")
    try:
        return eeg.with_references(references)
    except Refusal as refusal:
        raise BadFile(name, f"the motion references do not fit: {refusal}", code="no_reference") from None


def check_rate(name: str, rate_hz: float) -> None:
    if not RATES_HZ[0] <= rate_hz <= RATES_HZ[1]:
        cause = f"its clock gives {rate_hz:.3g} samples a second, and EEG needs {RATES_HZ[0]} to {RATES_HZ[1]:,}."
        raise BadFile(name, cause)


def contents_of(file: File, found: EegFile, options: ReadOptions) -> Contents:
    """The EEG as `Contents`. Its start is from the file's clock, or else from the options, or else from its name."""
    eeg, warnings = found.eeg, list(found.warnings)
    if not eeg.start:
        start = given_start(file, options)
        warnings.append(
            FileWarning.NO_CLOCK_WITH_START(file=file.name, start=iso(start))
            if start
            else FileWarning.NO_CLOCK(file=file.name)
        )
        eeg = replace(eeg, start=start)
    if not eeg.references:
        warnings.append(FileWarning.NO_REFERENCE(file=file.name, channels=eeg.channels))
    return Contents(found.format, (Recording.of_eeg(eeg),), warnings=tuple(warnings))


def given_start(file: File, options: ReadOptions) -> float:
    """The start of a file without a clock, from the options or its name. 0 if there is none and none is needed."""
    start = options.eeg_start or _time_in_name(file, options)
    if not start and options.needs_clock:
        raise BadFile(
            file.name,
            "this recording has no clock, so say when it began: on the upload's page, with --start, "
            "or in its name, as in walk_2024-04-23T10-15-00.",
            code="no_clock",
        )
    return start or 0.0


def _time_in_name(file: File, options: ReadOptions) -> float | None:
    if match := TIME_IN_NAME.search(file.path.name):
        with contextlib.suppress(ValueError):
            moment = datetime.fromisoformat("{}-{}-{}T{}:{}:{}".format(*match.groups()))
            return moment.replace(tzinfo=ZoneInfo("UTC" if match[7] else options.timezone)).timestamp()
    return None

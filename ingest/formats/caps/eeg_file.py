"""What the EEG formats share: when a recording began, and which of its channels record motion."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import Refusal
from analysis.messages import say
from analysis.recording import Eeg, Recording
from ingest.formats.core.contents import Contents, File, ReadOptions, iso
from ingest.formats.core.faults import BadFile, check_duration
from ingest.formats.core.file_warnings import FileWarning
from ingest.formats.core.starts import given_start

UNREAD_EEG = "unread-eeg"
FORMATS = {"mentalab-csv", "edf", "bdf", UNREAD_EEG}
RATES_HZ = (60, 20_000)
NO_EEG = ("timestamp", "status", "trigger", "marker", "event", "counter", "index", "sample", "label")
SHORTEST_S = 2
LARGEST_UV = 1e8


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
        raise BadFile(
            name, say("there are fewer than {shortest_s} seconds of EEG.", shortest_s=SHORTEST_S), code="empty"
        )
    if np.nanmax(np.abs(eeg.values)) > LARGEST_UV:
        raise BadFile(name, say("there are values above 100 V, which cannot be EEG in µV."))
    try:
        return eeg.with_references(references)
    except Refusal as refusal:
        raise BadFile(
            name, say("the motion references do not fit: {refusal}", refusal=refusal), code="no_reference"
        ) from None


def check_rate(name: str, rate_hz: float) -> None:
    if not RATES_HZ[0] <= rate_hz <= RATES_HZ[1]:
        cause = say(
            "its clock gives {rate_hz:.3g} samples a second, and EEG needs {rates_hz} to {other_rates_hz:,}.",
            rate_hz=rate_hz,
            rates_hz=RATES_HZ[0],
            other_rates_hz=RATES_HZ[1],
        )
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

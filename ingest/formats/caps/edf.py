"""EDF and BDF, the usual formats of EEG amplifiers. Some hold EDA."""

import contextlib
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

import edfio
import numpy as np

from analysis.arrays import Floats
from analysis.messages import say
from analysis.recording import Eeg, Signal, plain_name
from analysis.series.alignment import paste
from ingest.formats.bands.channels import Channel, band_of, is_skin
from ingest.formats.caps.eeg_file import NO_EEG, EegFile, checked, contents_of, left_out
from ingest.formats.caps.mentalab import CHANNEL
from ingest.formats.core.contents import Contents, File, ReadOptions, combined, iso
from ingest.formats.core.faults import MAX_EEG_SAMPLES, BadFile, check_limit
from ingest.formats.core.file_warnings import FileWarning
from ingest.formats.core.starts import given_start
from ingest.formats.tables.table import simplified

BDF_MARK = b"\xffBIOSEMI"
# Factors to µV. A signal without a unit is in µV.
IN_UV = {"": 1, "uv": 1, "µv": 1, "mv": 1e3, "v": 1e6, "nv": 1e-3}
# Placeholder dates that programs write for an anonymised or unknown date.
NO_DATES = (date(1985, 1, 1), date(2000, 1, 1), date(2070, 1, 1))
_OF_THE_BODY = re.compile(
    r"(?i)\b(e[ckmo]g|resp|pleth|ppg|bvp|spo2|acc|temp|hr\b|lead|ml ?i|av[rlf]\b|v[1-6]\b|i{1,3}\b)"
)
DAMAGE = (ArithmeticError, LookupError, TypeError, ValueError)


def recognises(file: File) -> bool:
    return file.opening.startswith((b"0       ", BDF_MARK)) and file.opening[184:192].strip().isdigit()


def read(file: File, options: ReadOptions) -> Contents:
    with _opened(file, options) as (signals, start, notes):
        band = _band(file, signals, start or given_start(file, options)) if any(map(_is_skin, signals)) else None
        # In a file with EDA, a voltage is more often ECG than EEG, so go by the labels.
        has_eeg = any(CHANNEL.fullmatch(simplified(signal.label)) or "EEG" in signal.label for signal in signals)
    if band and not has_eeg:
        return replace(band, warnings=(*notes, *band.warnings))
    cap = contents_of(file, read_eeg(file, options), options)
    return combined([band, cap]) if band else cap


def read_eeg(file: File, options: ReadOptions) -> EegFile:
    with _opened(file, options) as (signals, start, notes):
        eeg, others = _channels(file, [signal for signal in signals if not _is_skin(signal)], start, options)
    name = "bdf" if file.opening.startswith(BDF_MARK) else "edf"
    return EegFile(name, checked(file.name, eeg, options.eeg_references), (*notes, *left_out(file.name, others)))


@contextlib.contextmanager
def _opened(file: File, options: ReadOptions) -> Iterator[tuple[list[Any], float, list[str]]]:
    """Yield the file's signals, its start (0 if unknown) and warnings.

    Signals are decoded lazily, so decoding errors within the `with` block become `BadFile` too.
    """
    is_bdf = file.opening.startswith(BDF_MARK)
    try:
        with warnings.catch_warnings(record=True) as raised:
            warnings.simplefilter("always")
            stored: Any = (edfio.read_bdf if is_bdf else edfio.read_edf)(file.data, header_encoding="latin-1")
            if stored.reserved.endswith("+D") and not stored.is_continuous:
                raise BadFile(file.name, say("this recording has breaks. Export each stretch as a file of its own."))
            start, notes = _start(file, stored, options)
            yield list(stored.signals), start, notes
    except DAMAGE:
        raise BadFile(
            file.name, say("this {value} file is damaged.", value="BDF" if is_bdf else "EDF"), code="damaged"
        ) from None
    if any("data record" in str(warning.message) for warning in raised):
        notes.append(FileWarning.CUT_EDF(file=file.name))


def _is_skin(signal: Any) -> bool:
    return is_skin(signal.label, signal.physical_dimension)


def _band(file: File, signals: list[Any], start: float) -> Contents:
    channels = [
        Channel(_label(each), each.physical_dimension, each.sampling_frequency, partial(_values, each))
        for each in signals
    ]
    return band_of("edf-eda", file.name, channels, start)


def _values(signal: Any) -> Floats:
    return np.array(signal.data)


def _start(file: File, stored: Any, options: ReadOptions) -> tuple[float, list[str]]:
    """The start in Unix seconds (0 if unknown), and warnings.

    A start that the user gives wins: a converted file, such as Mentalab's, has the time of its conversion.
    """
    if options.eeg_start:
        return options.eeg_start, [FileWarning.START_AS_GIVEN(file=file.name, start=iso(options.eeg_start))]
    try:
        moment = datetime.combine(stored.startdate, stored.starttime, ZoneInfo(options.timezone))
    except ValueError:  # Also raised for an anonymised date
        return 0.0, []
    if moment.date() in NO_DATES or not 1980 < moment.year < 2100:
        return 0.0, []
    return moment.timestamp(), [FileWarning.START_WITHOUT_ZONE(file=file.name, zone=options.timezone)]


def _channels(file: File, signals: list[Any], start: float, options: ReadOptions) -> tuple[Eeg, list[str]]:
    """The EEG, and the labels of the signals left out of it.

    It has the voltages at the commonest rate, and the motion references whatever their unit and rate.
    """
    voltages = [
        signal
        for signal in signals
        if signal.physical_dimension.lower() in IN_UV and not plain_name(signal.label).startswith(NO_EEG)
    ]
    if not voltages:
        raise BadFile(file.name, say("none of its signals is a voltage, so it holds no EEG."), code="empty")
    if all(_OF_THE_BODY.search(signal.label) and "EEG" not in signal.label for signal in voltages):
        cause = say("it holds neither EDA nor EEG, only {names}.", names=", ".join(map(_label, signals))[:200])
        raise BadFile(file.name, cause, code="empty")
    rates = Counter(signal.sampling_frequency for signal in voltages)
    rate_hz, references = max(rates, key=lambda rate: (rates[rate], rate)), set(map(plain_name, options.eeg_references))
    even = [signal for signal in voltages if signal.sampling_frequency == rate_hz]
    kept = {id(signal) for signal in even} | {
        id(signal) for signal in signals if plain_name(signal.label) in references
    }
    samples = len(even[0].digital)
    check_limit(file.name, samples * len(kept), MAX_EEG_SAMPLES, say("samples"))
    names: list[str] = []
    values = np.full((samples, len(kept)), np.nan)
    for column, signal in enumerate(signal for signal in signals if id(signal) in kept):
        in_uv = signal.data * IN_UV.get(signal.physical_dimension.lower(), 1)
        paste(Signal(0, signal.sampling_frequency, in_uv), values[:, column], 0, rate_hz)
        label = _label(signal).strip()
        names.append(label if label and plain_name(label) not in map(plain_name, names) else f"{label}#{column + 1}")
    others = [_label(signal) for signal in signals if id(signal) not in kept]
    return Eeg(start, rate_hz, np.where(np.isinf(values), np.nan, values), tuple(names)), others


def _label(signal: Any) -> str:
    return "".join(filter(str.isprintable, signal.label))

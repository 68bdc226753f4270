"""EDF and BDF, the usual formats of EEG amplifiers."""

import warnings
from collections import Counter
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

import edfio
import numpy as np

from analysis.recording import Eeg, Signal, plain_name
from analysis.series.align import paste
from ingest.formats.base import Contents, File, ReadOptions
from ingest.formats.eeg import NO_EEG, EegFile, checked, contents_of, left_out
from ingest.formats.faults import MAX_EEG_SAMPLES, BadFile, check_limit

BDF_MARK = b"\xffBIOSEMI"
# A file that names no unit means µV.
IN_UV = {"": 1, "uv": 1, "µv": 1, "mv": 1e3, "v": 1e6, "nv": 1e-3}
# What programs write when they hide the date, or do not know it.
NO_DATES = (date(1985, 1, 1), date(2000, 1, 1), date(2070, 1, 1))
DAMAGE = (ArithmeticError, LookupError, TypeError, ValueError)


def recognises(file: File) -> bool:
    return file.data.startswith((b"0       ", BDF_MARK)) and file.data[184:192].strip().isdigit()


def read(file: File, options: ReadOptions) -> Contents:
    return contents_of(file, read_eeg(file, options), options)


def read_eeg(file: File, options: ReadOptions) -> EegFile:
    is_bdf = file.data.startswith(BDF_MARK)
    try:
        with warnings.catch_warnings(record=True) as raised:
            warnings.simplefilter("always")
            stored: Any = (edfio.read_bdf if is_bdf else edfio.read_edf)(file.data, header_encoding="latin-1")
            if stored.reserved.endswith("+D") and not stored.is_continuous:
                raise BadFile(file.name, "this recording has breaks. Export each stretch as a file of its own.")
            start, notes = _start(file, stored, options)
            eeg, others = _channels(file, stored.signals, start, options)
    except DAMAGE:
        raise BadFile(file.name, f"this {'BDF' if is_bdf else 'EDF'} file is damaged.", code="damaged") from None
    if any("data record" in str(warning.message) for warning in raised):
        notes.append(f"{file.name} is not as long as its header says; what is there was read.")
    notes += left_out(file.name, others)
    return EegFile("bdf" if is_bdf else "edf", checked(file.name, eeg, options.eeg_references), tuple(notes))


def _start(file: File, stored: Any, options: ReadOptions) -> tuple[float, list[str]]:
    try:
        moment = datetime.combine(stored.startdate, stored.starttime, ZoneInfo(options.timezone))
    except ValueError:  # Also a date that was made anonymous
        return 0.0, []
    if moment.date() in NO_DATES or not 1980 < moment.year < 2100:
        return 0.0, []
    return moment.timestamp(), [f"{file.name} gives its start without a zone; it was read as {options.timezone}."]


def _channels(file: File, signals: list[Any], start: float, options: ReadOptions) -> tuple[Eeg, list[str]]:
    """The voltages at the commonest rate, and references of any unit and rate. Also the names of the rest."""
    voltages = [
        signal
        for signal in signals
        if signal.physical_dimension.lower() in IN_UV and not plain_name(signal.label).startswith(NO_EEG)
    ]
    if not voltages:
        raise BadFile(file.name, "none of its signals is a voltage, so it holds no EEG.", code="empty")
    rates = Counter(signal.sampling_frequency for signal in voltages)
    rate_hz, references = max(rates, key=lambda rate: (rates[rate], rate)), set(map(plain_name, options.eeg_references))
    even = [signal for signal in voltages if signal.sampling_frequency == rate_hz]
    kept = {id(signal) for signal in even} | {
        id(signal) for signal in signals if plain_name(signal.label) in references
    }
    samples = len(even[0].digital)
    check_limit(file.name, samples * len(kept), MAX_EEG_SAMPLES, "samples")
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

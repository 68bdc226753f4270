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

from analysis.recording import Eeg, Recording, Signal, plain_name
from analysis.series.alignment import paste
from ingest.formats.bands.plausibility import plausible
from ingest.formats.caps.eeg_file import NO_EEG, EegFile, checked, contents_of, given_start, left_out
from ingest.formats.caps.mentalab import CHANNEL
from ingest.formats.core.contents import Contents, File, Reading, ReadOptions, combined, iso
from ingest.formats.core.faults import MAX_EEG_SAMPLES, BadFile, check_limit
from ingest.formats.core.file_warnings import FileWarning
from ingest.formats.core.units import in_our_unit, skin_in_us, unit_named
from ingest.formats.tables.table import simplified

BDF_MARK = b"\xffBIOSEMI"
# Factors to µV. A signal without a unit is in µV.
IN_UV = {"": 1, "uv": 1, "µv": 1, "mv": 1e3, "v": 1e6, "nv": 1e-3}
# Placeholder dates that programs write for an anonymised or unknown date.
NO_DATES = (date(1985, 1, 1), date(2000, 1, 1), date(2070, 1, 1))
_BAND_LABELS = {
    "eda": r"(?i)\b(eda|gsr|skin ?(conduct|resist))",
    "bvp": r"(?i)\b(bvp|ppg|pleth)",
    "temperature": r"(?i)\b(skin ?)?temp",
    "heart_rate": r"(?i)^(hr|heart ?rate)\b",
}
DAMAGE = (ArithmeticError, LookupError, TypeError, ValueError)


def recognises(file: File) -> bool:
    return file.opening.startswith((b"0       ", BDF_MARK)) and file.opening[184:192].strip().isdigit()


def read(file: File, options: ReadOptions) -> Contents:
    with _opened(file, options) as (signals, start, notes):
        skin = next(filter(_is_skin, signals), None)
        band = _band(file, signals, skin, start or given_start(file, options)) if skin else None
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
                raise BadFile(file.name, "this recording has breaks. Export each stretch as a file of its own.")
            start, notes = _start(file, stored, options)
            yield list(stored.signals), start, notes
    except DAMAGE:
        raise BadFile(file.name, f"this {'BDF' if is_bdf else 'EDF'} file is damaged.", code="damaged") from None
    if any("data record" in str(warning.message) for warning in raised):
        notes.append(FileWarning.CUT_EDF(file=file.name))


def _is_skin(signal: Any) -> bool:
    return bool(re.search(_BAND_LABELS["eda"], signal.label)) or unit_named("eda", signal.physical_dimension) == "µS"


def _band(file: File, signals: list[Any], skin: Any, start: float) -> Contents:
    roles = {
        role: next((each for each in signals if re.search(label, each.label)), None)
        for role, label in _BAND_LABELS.items()
    }
    found, readings = {}, {id(each): Reading(file.name, _label(each)) for each in signals}
    for role, signal in (roles | {"eda": skin}).items():
        if signal is not None and 0.1 <= signal.sampling_frequency <= 20_000 and len(signal.data) > 1:
            unit = unit_named(role, signal.physical_dimension, signal.label)
            if role == "eda" and not unit and signal.physical_dimension.lower() in IN_UV.keys() - {""}:
                raise BadFile(file.name, f"{_label(signal)} is a voltage. Export it in µS.", code="unit")
            convert = partial(skin_in_us, file.name, _label(signal)) if role == "eda" else partial(in_our_unit, role)
            found[role] = Signal(start, signal.sampling_frequency, convert(unit, np.array(signal.data)))
            readings[id(signal)] = Reading(file.name, _label(signal), role, unit)
    recording, kept_out = plausible(file.name, Recording(found.pop("eda"), tags=(), eeg=None, **found))
    return Contents("edf-eda", (recording,), warnings=tuple(kept_out), readings=tuple(readings.values()))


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

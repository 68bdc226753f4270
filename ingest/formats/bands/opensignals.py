"""OpenSignals text files, from BITalino and biosignalsplux: a header in JSON, and rows of counts without times."""

import json
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from analysis.recording import Recording, Signal
from ingest.formats.bands.plausibility import plausible
from ingest.formats.core.contents import Contents, File, Reading, ReadOptions
from ingest.formats.core.faults import BadFile
from ingest.formats.core.file_warnings import FileWarning
from ingest.formats.core.units import skin_in_us
from ingest.formats.tables.cells import Column, sound_part
from ingest.formats.tables.table import read_rows

# The EDA at the highest count, for both makers' sensors: 3 V / 0.12 and 3.3 V / 0.132.
_FULL_SCALE_US = 25


def recognises(file: File) -> bool:
    return "# OpenSignals Text File Format" in file.head[:200]


def read(file: File, options: ReadOptions) -> Contents:
    head, _, body = file.text.partition("# EndOfHeader")
    try:
        devices = list(json.loads(head[head.index("{") : head.rindex("}") + 1]).values())
        devices.sort(key=lambda device: device.get("position", 0))
        channels = [channel for device in devices for channel in _channels(device)]
        skin = [number for number, (_, sensor, _, _) in enumerate(channels) if sensor.upper().startswith("EDA")]
        if not skin:
            sensors = ", ".join(sensor for _, sensor, _, _ in channels if sensor)
            raise BadFile(file.name, f"none of its sensors ({sensors}) is set to EDA.", code="empty")
        title, _, bits, device = channels[skin[0]]
        began = datetime.strptime(f"{device['date']} {device['time'].partition('.')[0]} Z", "%Y-%m-%d %H:%M:%S %z")
        start = began.replace(tzinfo=ZoneInfo(options.timezone)).timestamp() + float(
            f"0.{device['time'].partition('.')[2]}0"
        )
        rate_hz = float(device["sampling rate"])
        if not (1 <= rate_hz <= 10_000 and 6 <= bits <= 24 and 1980 < began.year < 2100):
            raise ValueError
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise BadFile(file.name, "the OpenSignals header is damaged.", 2, "damaged") from None
    if len({id(channels[number][3]) for number in skin}) > 1:
        raise BadFile(file.name, "several devices recorded EDA, perhaps on several people. Save each in its own file.")
    warnings: list[str] = [FileWarning.START_WITHOUT_ZONE(file=file.name, zone=options.timezone)]
    body = body.partition("\n")[2]
    delimiter = next((mark for mark in "\t;," if mark in body[:2000]), "\t")
    rows = read_rows(file.name, body, delimiter, len(channels), head.count("\n") + 2, (), warnings)
    if len(rows) < 2:
        raise BadFile(file.name, "the file holds no samples.", code="empty")
    values = sound_part(Column(file.name, title, rows[skin[0]]), Column.numbers, warnings)
    scale = 1 if device.get("convertedValues") else _FULL_SCALE_US / 2**bits
    if np.isnan(values).all() or (scale != 1 and np.nanmax(values % 1)):
        raise BadFile(file.name, f"{title} holds no whole counts. If a spreadsheet saved the file, use the original.")
    eda = Signal(start, rate_hz, skin_in_us(file.name, title, "µS", values * scale))
    recording, kept_out = plausible(file.name, Recording(eda))
    unit = "µS" if scale == 1 else f"counts of {bits} bits"
    readings = [
        Reading(file.name, name, "eda", unit) if number == skin[0] else Reading(file.name, f"{name} {sensor}".strip())
        for number, (name, sensor, _, _) in enumerate(channels)
    ]
    return Contents("opensignals", (recording,), warnings=(*warnings, *kept_out), readings=tuple(readings))


def _channels(device: dict[str, Any]) -> list[tuple[str, str, int, dict[str, Any]]]:
    """Each column's title, sensor, bits and device. The header's sensors and bits belong to the last columns."""
    titles = [str(title) for title in device["column"]]
    sensors = ([""] * len(titles) + [str(sensor) for sensor in device["sensor"]])[-len(titles) :]
    bits = ([0] * len(titles) + [int(each) for each in device["resolution"]])[-len(titles) :]
    return [(*column, device) for column in zip(titles, sensors, bits, strict=True)]

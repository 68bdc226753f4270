"""OpenSignals text files, from BITalino and biosignalsplux: a header in JSON, and rows of counts without times."""

import json
import re
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from analysis.arrays import Floats, Ints
from analysis.messages import say
from analysis.recording import Recording, Signal
from ingest.formats.bands.plausibility import plausible
from ingest.formats.core.contents import Contents, File, Reading, ReadOptions
from ingest.formats.core.faults import MAX_ROWS, BadFile, check_duration, check_limit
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
        described = _described_as_eda(options, [title for title, _, _, _ in channels])
        skin = [
            number
            for number, (title, sensor, _, _) in enumerate(channels)
            if (title == described if described else sensor.upper().startswith("EDA"))
        ]
        if not skin:
            sensors = ", ".join(f"{title}: {sensor}" for title, sensor, _, _ in channels if sensor)
            cause = say(
                "none of its sensors ({sensors}) is set to EDA. If one measured it, say which: on the upload's page, "
                "or with --columns.",
                sensors=sensors,
            )
            raise BadFile(file.name, cause, code="empty")
        title, _, bits, device = channels[skin[0]]
        began = datetime.strptime(f"{device['date']} {device['time'].partition('.')[0]} Z", "%Y-%m-%d %H:%M:%S %z")
        start = began.replace(tzinfo=ZoneInfo(options.timezone)).timestamp() + float(
            f"0.{device['time'].partition('.')[2]}0"
        )
        rate_hz = float(device["sampling rate"])
        if not (1 <= rate_hz <= 10_000 and 6 <= bits <= 24 and 1980 < began.year < 2100):
            raise ValueError
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise BadFile(file.name, say("the OpenSignals header is damaged."), 2, "damaged") from None
    if len({id(channels[number][3]) for number in skin}) > 1:
        raise BadFile(
            file.name, say("several devices recorded EDA, perhaps on several people. Save each in its own file.")
        )
    warnings: list[str] = [FileWarning.START_WITHOUT_ZONE(file=file.name, zone=options.timezone)]
    body = body.partition("\n")[2]
    delimiter = next((mark for mark in "\t;," if mark in body[:2000]), "\t")
    rows = read_rows(file.name, body, delimiter, len(channels), head.count("\n") + 2, (), warnings)
    if len(rows) < 2:
        raise BadFile(file.name, say("the file holds no samples."), code="empty")
    values = sound_part(Column(file.name, title, rows[skin[0]]), Column.numbers, warnings)
    scale = 1 if device.get("convertedValues") else _FULL_SCALE_US / 2**bits
    if np.isnan(values).all() or (scale != 1 and np.nanmax(values % 1)):
        raise BadFile(
            file.name,
            say("{title} holds no whole counts. If a spreadsheet saved the file, use the original.", title=title),
        )
    counter = next(at for at, channel in enumerate(channels) if channel[3] is device)
    if channels[counter][0] == "nSeq":
        sample = _sample_numbers(pd.to_numeric(rows[counter], errors="coerce").to_numpy(float), channels[counter][2])
        check_duration(file.name, sample[-1] / rate_hz)
        check_limit(file.name, sample[-1], MAX_ROWS, say("samples"))
        if lost := sample[-1] + 1 - len(sample):
            warnings.append(FileWarning.LOST_SAMPLES(file=file.name, seconds=lost / rate_hz))
            values = pd.Series(values, sample).reindex(range(sample[-1] + 1)).to_numpy()
    if others := [channels[number][0] for number in skin[1:]]:
        warnings.append(FileWarning.SECOND_SENSOR(file=file.name, title=title, others=others))
    eda = Signal(start, rate_hz, skin_in_us(file.name, title, "µS", values * scale))
    recording, kept_out = plausible(file.name, Recording(eda))
    unit = "µS" if scale == 1 else f"counts of {bits} bits"
    readings = [
        Reading(file.name, name, "eda", unit) if number == skin[0] else Reading(file.name, f"{name} {sensor}".strip())
        for number, (name, sensor, _, _) in enumerate(channels)
    ]
    return Contents("opensignals", (recording,), warnings=(*warnings, *kept_out), readings=tuple(readings))


def first_rows(file: File) -> list[list[str]]:
    """The titles of the columns, and a few rows."""
    lists = re.findall(r'"column"\s*:\s*\[([^\]]*)', file.head)
    titles = [title for each in lists for title in re.findall(r'"([^"]*)"', each)]
    rows = (re.split("[\t;,]", line) for line in file.head.partition("# EndOfHeader")[2].split("\n")[1:7])
    return [titles, *((row + [""] * len(titles))[: len(titles)] for row in rows)] if titles else []


def _described_as_eda(options: ReadOptions, titles: list[str]) -> str:
    fitting = (each for each in reversed(options.descriptions) if set(each.titles) <= set(titles))
    return next((title for each in fitting for role, title, _ in each.columns if role == "eda"), "")


def _sample_numbers(counter: Floats, bits: int) -> Ints:
    """Each row's number among the samples that the device took. `counter` has `bits`, or an unknown width if 0."""
    steps = np.diff(counter.clip(0, 2**32))
    if np.mean(steps == 1) < 0.5:
        return np.arange(len(counter))
    if 0 < bits <= 32 or 2**16 - 2**12 < np.nanmax(counter) < 2**16:
        steps %= 2 ** (bits if 0 < bits <= 32 else 16)
    return np.r_[0, np.where(steps >= 1, steps, 1).astype(int).cumsum()]


def _channels(device: dict[str, Any]) -> list[tuple[str, str, int, dict[str, Any]]]:
    """Each column's title, sensor, bits and device. The header's sensors and bits belong to the last columns."""
    titles = [str(title) for title in device["column"]]
    sensors = ([""] * len(titles) + [str(sensor) for sensor in device["sensor"]])[-len(titles) :]
    bits = ([0] * len(titles) + [int(each) for each in device["resolution"]])[-len(titles) :]
    return [(*column, device) for column in zip(titles, sensors, bits, strict=True)]

"""A log of the E4's streaming server: a line for each sample, with its stream, its Unix time and its values."""

import re

import numpy as np

from analysis.arrays import Floats
from analysis.messages import say
from ingest.formats.bands.e4 import ACC_STEPS_PER_G
from ingest.formats.bands.streams import AXES, Stream, recordings_of
from ingest.formats.core.contents import Contents, File, ReadOptions
from ingest.formats.core.faults import MAX_ROWS, BadFile, check_limit
from ingest.formats.core.file_warnings import FileWarning
from ingest.formats.core.units import skin_in_us

_ROLES = {"Gsr": ("eda",), "Bvp": ("bvp",), "Temp(?:erature)?": ("temperature",), "Hr": ("heart_rate",), "Acc": AXES}
# The server writes a decimal comma where Windows is set to one.
_TIME, _VALUE = r"[1-3]\d{9}(?:[.,]\d{1,12})?", r"-?\d{1,9}(?:[.,]\d{1,20})?(?:[eE]-\d\d?)?"


def recognises(file: File) -> bool:
    return bool(re.search(r"(?m)^E4_[A-Z][a-z]+[ \t]+\d{10}", file.head))


def read(file: File, options: ReadOptions) -> Contents:
    text, streams, damaged = file.text, dict[str, Stream](), 0
    check_limit(file.name, text.count("\n"), MAX_ROWS // 4, say("rows"))
    for name, roles in _ROLES.items():
        rows = _rows(text, name, len(roles))
        damaged += len(re.findall(rf"(?m)^E4_{name}\b", text)) - len(rows)
        time, first = np.unique(rows[:, 0], return_index=True)
        values = rows[first, 1:] / (ACC_STEPS_PER_G if roles == AXES else 1)
        streams |= {role: (time, own) for role, own in zip(roles, values.T, strict=True) if len(time)}
    if "eda" not in streams:
        raise BadFile(file.name, say("this E4 log has no EDA. Subscribe to the stream “gsr”."), code="empty")
    streams["eda"] = streams["eda"][0], skin_in_us(file.name, "E4_Gsr", "µS", streams["eda"][1])
    tags = tuple(float(tag.replace(",", ".")) for tag in re.findall(rf"(?m)^E4_Tag[ \t]+({_TIME})\b", text))
    recordings, warnings = recordings_of(file.name, streams, tags)
    if damaged:
        warnings.append(FileWarning.BAD_LINES(file=file.name, count=damaged))
    return Contents("e4-stream", tuple(recordings), warnings=tuple(warnings))


def _rows(text: str, stream: str, values: int) -> Floats:
    lines = re.findall(rf"(?m)^E4_{stream}[ \t]+({_TIME}(?:[ \t]+{_VALUE}){{{values}}})[ \t]*$", text)
    return np.fromstring(" ".join(lines).replace(",", "."), sep=" ").reshape(-1, 1 + values)

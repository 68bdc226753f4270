"""A study's time zone, clock and unit of length, for whatever is being written now."""

import contextlib
import re
from collections.abc import Iterator
from contextvars import ContextVar

from django.utils import timezone

from ingest.studies.models import Study

METRES_A_FOOT = 0.3048
_current: ContextVar[tuple[str, int]] = ContextVar("habits", default=("m", 24))


@contextlib.contextmanager
def habits_of(study: Study) -> Iterator[None]:
    before = _current.set((study.units, study.clock))
    try:
        with timezone.override(study.timezone):
            yield
    finally:
        _current.reset(before)


def time_format() -> str:
    return "g:i a" if _current.get()[1] == 12 else "H:i"


def localised(text: str) -> str:
    """For our own sentences, which are written and stored in metres and on a clock of 24 hours."""
    units, clock = _current.get()
    if units == "ft":
        text = re.sub(r"(?<![\w.])((?:\d+, )*\d+(?:\.\d+)?) m\b", _in_feet, text)
        text = text.replace("per square metre", "per 11 square feet")
    return re.sub(r"\b(\d\d?):00\b", _in_halves, text).replace("m..", "m.") if clock == 12 else text


def _in_feet(match: re.Match[str]) -> str:
    return ", ".join(f"{float(metres) / METRES_A_FOOT:.0f}" for metres in match[1].split(", ")) + " ft"


def _in_halves(match: re.Match[str]) -> str:
    hour = int(match[1]) % 24
    return f"{hour % 12 or 12} {'a.m.' if hour < 12 else 'p.m.'}"

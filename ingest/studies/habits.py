"""A study's habits: its time zone, 12- or 24-hour clock and unit of length. `habits_of` applies them to output."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar

from django.utils import timezone, translation

from analysis.messages import Units
from ingest.studies.models import Study

_current: ContextVar[Units] = ContextVar("habits")


@contextlib.contextmanager
def _in_units(units: Units) -> Iterator[None]:
    before = _current.set(units)
    try:
        yield
    finally:
        _current.reset(before)


@contextlib.contextmanager
def habits_of(study: Study) -> Iterator[None]:
    with _in_units(Units(study.units, study.clock)), timezone.override(study.timezone):
        yield


@contextlib.contextmanager
def for_print(study: Study, language: str = "") -> Iterator[None]:
    """Sheets, mail and reports are passed on, so they are in the study's language, whoever asks for them."""
    with habits_of(study), translation.override(language or study.language):
        yield


@contextlib.contextmanager
def for_programs() -> Iterator[None]:
    """English, metres and a decimal point, whoever asks."""
    with _in_units(Units()), translation.override("en"):
        yield


def current_units() -> Units:
    return _current.get(Units())


def time_format() -> str:
    return "g:i a" if current_units().clock == 12 else "H:i"

"""A study's habits: its time zone, 12- or 24-hour clock and unit of length. `habits_of` applies them to output."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar

from django.utils import timezone, translation

from analysis.messages import Units, written
from ingest.studies.models import Study

_current: ContextVar[Units] = ContextVar("habits")


@contextlib.contextmanager
def habits_of(study: Study) -> Iterator[None]:
    before = _current.set(Units(study.units, study.clock))
    try:
        with timezone.override(study.timezone):
            yield
    finally:
        _current.reset(before)


@contextlib.contextmanager
def for_print(study: Study, language: str = "") -> Iterator[None]:
    """Sheets, mail and reports are passed on, so they are in the study's language, whoever asks for them."""
    with habits_of(study), translation.override(language or study.language):
        yield


@contextlib.contextmanager
def for_programs() -> Iterator[None]:
    """English, metres and a decimal point, whoever asks."""
    before = _current.set(Units())
    try:
        with translation.override("en"):
            yield
    finally:
        _current.reset(before)


def current_units() -> Units:
    return _current.get(Units())


def time_format() -> str:
    return "g:i a" if current_units().clock == 12 else "H:i"


def shown(text: str) -> str:
    """A message in the study's units. Text without a code stays as it is."""
    return written(text, current_units())

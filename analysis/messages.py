"""Sentences that keep their code and their values.

Code decides by a message's `wording`, never by its words. A page writes it anew with `written`, in its reader's units.
A message is also a plain string, in English, metres and 24 hours: that is what commands, exports and the API give.
"""

import calendar
import string
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from enum import Enum
from typing import Any

import numpy as np

METRES_A_FOOT = 0.3048
_CATALOGUES: dict[str, type["Wording"]] = {}
_SEPARATORS = {"": ", ", "or": " or ", "clauses": "; ", "sentences": " "}


@dataclass(frozen=True)
class Units:
    length: str = "m"
    clock: int = 24


class Wording(Enum):
    """A catalogue of sentences. Each is a format string, or a pair of them for a `count` of one and of several.

    Besides Python's formats, a value may be a `length`, an `area`, an `hour`, a `short_hour`, a `date` or `weekdays`.
    Any other list is joined by one of `_SEPARATORS`. Codes and the names of values are stored, so never rename one.
    """

    def __init_subclass__(cls, prefix: str) -> None:
        _CATALOGUES[prefix] = cls

    @property
    def code(self) -> str:
        prefix = next(prefix for prefix, catalogue in _CATALOGUES.items() if catalogue is type(self))
        return f"{prefix}.{self.name.lower()}"

    def __call__(self, **values: Any) -> "Message":
        return Message(self, values)


class Message(str):
    wording: Wording
    values: dict[str, Any]

    def __new__(cls, wording: Wording, values: dict[str, Any]) -> "Message":
        message = super().__new__(cls, _filled(wording, values, Units()))
        message.wording, message.values = wording, values
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.wording, self.values)


class Joined(Wording, prefix="joined"):
    SENTENCES = "{parts:sentences}"
    PHRASES = "{parts}"


def wording_of(text: str) -> Wording | None:
    """None for text without a code, such as an earlier release or another program stored."""
    return text.wording if isinstance(text, Message) else None


def written(text: str, units: Units) -> str:
    return _filled(text.wording, text.values, units) if isinstance(text, Message) else text


def to_json(value: Any, clean: Callable[[str], str] = str) -> Any:
    """Of a message, or a list of them. `clean` is applied to all text in it."""
    if isinstance(value, Message):
        values = {name: to_json(each, clean) for name, each in value.values.items()}
        return {"code": value.wording.code, "values": values}
    if isinstance(value, list | tuple):
        return [to_json(each, clean) for each in value]
    if isinstance(value, str):
        return clean(value)
    return value.item() if isinstance(value, np.generic) else value


def from_json(stored: Any) -> Any:
    """Raises `KeyError` for a code that this release does not know, or values that do not fit it."""
    if isinstance(stored, list):
        return [from_json(each) for each in stored]
    if not isinstance(stored, dict):
        return stored
    prefix, _, name = stored["code"].partition(".")
    values = {key: from_json(each) for key, each in stored["values"].items()}
    return Message(_CATALOGUES[prefix][name.upper()], values)


def _filled(wording: Wording, values: dict[str, Any], units: Units) -> str:
    template = wording.value if isinstance(wording.value, str) else wording.value[int(values["count"] != 1)]
    text = ""
    for words, name, form, _ in string.Formatter().parse(template):
        # The dot of “p.m.” also ends its sentence.
        text += words.removeprefix(".") if units.clock == 12 and text.endswith((" a.m.", " p.m.")) else words
        if name:
            text += _formatted(values[name], form or "", units)
    return text


def _formatted(value: Any, form: str, units: Units) -> str:
    match form:
        case "length":
            metres = np.atleast_1d(value)
            numbers = [f"{each / METRES_A_FOOT:.0f}" if units.length == "ft" else f"{each:g}" for each in metres]
            return f"{', '.join(numbers)} {units.length}"
        case "area" if units.length == "ft":
            return f"{value / METRES_A_FOOT**2:.0f} square feet"
        case "area":
            return "square metre" if value == 1 else f"{value:g} square metres"
        case "hour" | "short_hour" if units.clock == 12:
            return f"{value % 12 or 12} {'a.m.' if value % 24 < 12 else 'p.m.'}"
        case "hour":
            return f"{value:02}:00"
        case "short_hour":
            return f"{value}:00"
        case "date":
            day = date.fromisoformat(value)
            return f"{day.day} {day:%b %Y}"
        case "weekdays":
            return ", ".join(calendar.day_abbr[day] for day in value)
    if isinstance(value, list | tuple):
        return _SEPARATORS[form].join(written(each, units) for each in value)
    return format(written(value, units), form)

"""Recognise a signal's unit in a table, and convert its values to ours: µS, °C, g and beats a minute."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np

from analysis.arrays import Floats
from analysis.messages import say
from ingest.formats.core.faults import BadFile

_SIEMENS, _OHM = "(?:s|siemens?|mhos?)", "(?:ω|ohms?)"
# For each signal's units: a regular expression for the spellings, and the conversion to our unit, which is first.
UNITS: dict[str, dict[str, tuple[str, Callable[[Floats], Floats]]]] = {
    "eda": {
        "µS": (f"(?:μ|u|micro ?){_SIEMENS}", lambda values: values),
        "nS": (f"(?:n|nano ?){_SIEMENS}", lambda values: values / 1e3),
        "mS": (f"(?:m|milli ?){_SIEMENS}", lambda values: values * 1e3),
        "S": (_SIEMENS, lambda values: values * 1e6),
        "kΩ": (f"(?:k|kilo-? ?){_OHM}|kilohms?", lambda values: 1e3 / values),
        "MΩ": (f"(?:m|mega ?){_OHM}", lambda values: 1 / values),
        "Ω": (_OHM, lambda values: 1e6 / values),
    },
    "temperature": {
        "°C": ("(?:deg(?:rees)?)? ?(?:c|celsius)", lambda values: values),
        "°F": ("(?:deg(?:rees)?)? ?(?:f|fahrenheit)", lambda values: (values - 32) / 1.8),
        "K": ("k|kelvin", lambda values: values - 273.15),
    },
    "acceleration": {
        "g": ("g", lambda values: values),
        "m/s²": (r"m ?/? ?\(?s(?:ec)?(?:\^?-?2|/s|s)\)?|mps2", lambda values: values / 9.80665),
        "1/64 g": ("1/64 ?g", lambda values: values / 64),
        "mg": ("mg|milli-?g", lambda values: values / 1000),
    },
    "heart_rate": {"bpm": ("bpm", lambda values: values), "Hz": ("hz", lambda values: values * 60)},
    # For times that count from zero.
    "time": {
        "s": ("s|secs?|seconds?", lambda values: values),
        "ms": ("ms|msecs?|milliseconds?|millis", lambda values: values / 1e3),
        "µs": ("μs|us|microseconds?", lambda values: values / 1e6),
        "min": ("mins?|minutes?", lambda values: values * 60),
    },
}
# The plausible range of skin conductance, in µS. An unworn band gives 0.
_SKIN_US = (0.001, 100)


def signal_of(role: str) -> str:
    return "acceleration" if role.startswith("acc_") else role


def unit_named(role: str, *texts: str) -> str:
    """The first unit that one of the texts has as a word, as in `GSR (kOhm)`, `temp_f` or `12.5 nS`; or empty."""
    units = UNITS.get(signal_of(role), {})
    for text in texts:
        plain = unicodedata.normalize("NFKC", text).lower()
        found = [
            (-len(match[0]), name)
            for name, (spelling, _) in units.items()
            if (match := re.search(rf"(?<![^\W\d_])(?<!['’])(?:{spelling})(?![^\W_])", plain))
        ]
        if found:
            return min(found)[1]
    return ""


def in_our_unit(role: str, unit: str, values: Floats) -> Floats:
    if not unit:
        return values
    with np.errstate(divide="ignore", over="ignore"):
        converted = UNITS[signal_of(role)][unit][1](values)
    return np.where(np.isinf(converted), np.nan, converted)


def unit_by_gravity(axes: Floats) -> str:
    """Guess the unit of an acceleration: the one in which its median magnitude is nearest to 1 g."""
    sizes = np.linalg.norm(axes[np.isfinite(axes).all(axis=1)].clip(-1e9, 1e9), axis=1)
    usual = np.median(sizes[sizes > 0]) if np.any(sizes > 0) else np.float64(1)
    return min(UNITS["acceleration"], key=lambda unit: abs(np.log(in_our_unit("acc_x", unit, np.array(usual)))))


def skin_in_us(file_name: str, title: str, unit: str, values: Floats) -> Floats:
    """The EDA in µS. Implausible values are refused here, as later they would look like a band off the wrist."""
    skin = in_our_unit("eda", unit, values)
    known = skin[np.isfinite(skin) & (skin != 0)]
    is_resistance = not unit and "resist" in title.lower()
    if (len(known) and (is_resistance or np.median(known) > _SKIN_US[1] or np.percentile(known, 99) < _SKIN_US[0])) or (
        len(known) and np.mean((known < 0) & (known > -0.9)) > 0.25 and known.min() < -0.05
    ):
        low, high = np.percentile(values[np.isfinite(values)], [1, 99])
        raise BadFile(
            file_name,
            say(
                "the values under {title} run from {low:.4g} to {high:.4g}, which no skin gives in {unit}: it gives "
                "0.01 to 100 µS. Name their unit in the title, as in “EDA (kOhm)”. A sensor's raw counts must be "
                "converted first.",
                title=title,
                low=low,
                high=high,
                unit=unit or "µS",
            ),
            code="unit",
        )
    return skin

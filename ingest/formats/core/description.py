"""A user's description of a table in an unknown format: each column's role and unit, and the time zone."""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from analysis.errors import Refusal
from analysis.messages import say
from ingest.formats.core.units import UNITS, signal_of

ROLES = {
    "time": say("Time"),
    "date": say("Date"),
    "eda": "EDA",
    "lat": say("Latitude"),
    "lon": say("Longitude"),
    "bvp": say("Pulse wave"),
    "heart_rate": say("Heart rate"),
    "temperature": say("Skin temperature"),
    "acc_x": say("Acceleration, x"),
    "acc_y": say("Acceleration, y"),
    "acc_z": say("Acceleration, z"),
    "north_south": say("North or south"),
    "east_west": say("East or west"),
    "accuracy": say("GPS accuracy in metres"),
    "participant": say("Participant"),
    "device": say("Device"),
}


@dataclass(frozen=True)
class Description:
    """A description applies to every table that has all its `titles`.

    Each of `columns` is (role, title, unit), where the unit may be empty. `start` is for times that count from zero.
    """

    titles: tuple[str, ...]
    columns: tuple[tuple[str, str, str], ...]
    timezone: str = ""
    start: str = ""

    def __post_init__(self) -> None:
        roles = [role for role, _, _ in self.columns]
        for role, title, unit in self.columns:
            units = UNITS.get(signal_of(role), {})
            if role not in ROLES:
                raise Refusal(
                    say(
                        "“{title}” cannot be “{role}”. Choose from {names}.",
                        title=title,
                        role=role,
                        names=", ".join(ROLES),
                    )
                )
            if roles.count(role) > 1:
                raise Refusal(say("Only one column can be “{roles}”.", roles=ROLES[role]))
            if unit and unit not in units:
                raise Refusal(
                    say(
                        "“{title}” cannot be in {unit}. Its units are: {names}.",
                        title=title,
                        unit=unit,
                        names=", ".join(units) or "–",
                    )
                )
        # A device's own format has its clock, and may need only to be told which channel is the EDA.
        if ("time" not in roles and roles != ["eda"]) or not ("eda" in roles or {"lat", "lon"} <= set(roles)):
            raise Refusal(say("Say which column is the time, and which is the EDA or the latitude and longitude."))
        if self.timezone and self.timezone not in available_timezones():
            raise Refusal(
                say("“{timezone}” is not a time zone. Use a name such as Europe/Zurich.", timezone=self.timezone)
            )
        try:
            self.start_s("UTC")
        except ValueError:
            raise Refusal(say("“{start}” is no start. Write it like 2024-04-23T10:15:00.", start=self.start)) from None

    def start_s(self, timezone: str) -> float | None:
        if not self.start:
            return None
        moment = datetime.fromisoformat(self.start)
        return moment.replace(tzinfo=moment.tzinfo or ZoneInfo(self.timezone or timezone)).timestamp()

    def to_json(self) -> dict[str, Any]:
        columns: dict[str, Any] = dict.fromkeys(self.titles)
        columns |= {title: {"is": role} | ({"unit": unit} if unit else {}) for role, title, unit in self.columns}
        return {"columns": columns} | {name: value for name in ("timezone", "start") if (value := getattr(self, name))}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Description":
        used = {title: {"is": use} if isinstance(use, str) else use for title, use in stored["columns"].items() if use}
        columns = tuple((str(use["is"]), title, str(use.get("unit", ""))) for title, use in used.items())
        titles = tuple(sorted(stored["columns"]))  # The database does not keep the order of JSON keys.
        return cls(titles, tuple(sorted(columns)), str(stored.get("timezone", "")), str(stored.get("start", "")))


def read_descriptions(name: str, text: str) -> tuple[Description, ...]:
    """Parse JSON that holds one description or a list of them."""
    try:
        stored = json.loads(text)
        return tuple(map(Description.from_json, stored if isinstance(stored, list) else [stored]))
    except Refusal as refusal:
        raise Refusal(f"{name}: {refusal}") from None
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
        example = '{"columns": {"Zeit": "time", "Haut": {"is": "eda", "unit": "kΩ"}}}'
        raise Refusal(
            say("{name} is no description of a table. One reads like {example}.", name=name, example=example)
        ) from None

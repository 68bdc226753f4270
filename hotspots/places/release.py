"""What a coordinator has released of a place for the public page."""

from datetime import date
from typing import Any

from analysis.messages import say
from hotspots.visits.models import Visit

RELEASABLE = {"cause": say("The cause"), "measure": say("The measure"), "repaired": say("The date of the repair")}


def present_values(visit: Visit) -> dict[str, str]:
    return {name: str(getattr(visit, name)) for name in RELEASABLE if getattr(visit, name)}


def release_choices(visit: Visit | None) -> list[tuple[str, str, bool, bool]]:
    """For each value that the visit has: its name and title, whether it is released, and whether it changed since."""
    values, released = (present_values(visit), visit.released) if visit else ({}, {})
    return [
        (name, title, name in released, released.get(name, values.get(name)) != values.get(name))
        for name, title in RELEASABLE.items()
        if name in values or name in released
    ]


def released_of(visit: Visit | None) -> dict[str, Any]:
    released = visit.released if visit else {}
    return {
        "cause": Visit.Cause(released["cause"]).label if "cause" in released else "",
        "measure": released.get("measure", ""),
        "repaired": date.fromisoformat(released["repaired"]) if "repaired" in released else None,
    }

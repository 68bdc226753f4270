"""Who did what at a place. It quotes no notes and names no participant, as planners and the report show it."""

from collections.abc import Iterable

from django.contrib.auth.models import User
from django.utils.formats import date_format

from hotspots.visits.models import Visit
from ingest.studies.models import Participant


def changes_in(visit: Visit, fields: Iterable[str]) -> list[str]:
    words = {
        "status": f"set the status to “{visit.get_status_display()}”",
        "cause": f"gave the cause “{visit.get_cause_display()}”" if visit.cause else "took the cause away",
        "notes": "wrote notes",
        "responsible": f"made {visit.responsible or 'nobody'} responsible",
        "measure": f"planned “{visit.measure}”" if visit.measure else "took the measure away",
        "repaired": f"dated the repair {date_format(visit.repaired)}" if visit.repaired else "took the date away",
    }
    return [words[name] for name in words if name in set(fields)]


def add_interview(visit: Visit, participant: Participant, text: str) -> list[str]:
    """The same note counts once. Returns the action for the history, if there was one."""
    if not text or visit.interviews.filter(participant=participant, text=text).exists():
        return []
    visit.interviews.create(participant=participant, text=text)
    return ["added an interview note"]


def add_event(visit: Visit, user: User, actions: list[str], receipt: str = "") -> None:
    if actions or receipt:
        visit.history.create(actor=user.username, action=", ".join(actions), receipt=receipt)

"""Who has consented to a study's present text, on their page or on paper."""

from collections import defaultdict
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

from django.db import models

from analysis.messages import say
from ingest.studies.models import Participant, Study


class Lack(models.TextChoices):
    NONE = "none", say("No consent")
    OLDER = "older", say("Consent to an older text")


def lacking_consent(study: Study, participant: Participant | None = None) -> dict[int, Lack]:
    """What each participant's consent lacks, by id. Those whose consent is in order are left out."""
    latest, zone = study.consents.values_list("pk", "number", "created").first(), ZoneInfo(study.timezone)
    people = study.participants.filter(withdrawn=None, **({"pk": participant.pk} if participant else {}))
    agreed, dates = defaultdict[int, dict[int, datetime]](dict), dict[int, date | None]()
    for pk, consented, text, when in people.values_list(
        "pk", "consented", "agreements__consent", "agreements__created"
    ):
        dates[pk] = consented
        if text:
            agreed[pk][text] = when

    def is_in_order(consented: date | None, agreements: dict[int, datetime]) -> bool:
        if latest is None:
            return consented is not None
        text, number, written = latest
        if text in agreements or consented is None:
            return text in agreements
        # Agreeing on the page fills in the date too, so only a later date stands for a signature.
        if any(consented <= when.astimezone(each).date() for when in agreements.values() for each in (zone, UTC)):
            return False
        # The first text is often typed in after people have signed it.
        return number == 1 or consented >= written.astimezone(zone).date()

    return {
        pk: Lack.OLDER if consented or agreed[pk] else Lack.NONE
        for pk, consented in dates.items()
        if not is_in_order(consented, agreed[pk])
    }


def must_agree(participant: Participant) -> bool:
    """Whether the study has a text to which they have yet to agree."""
    return participant.study.consents.exists() and bool(lacking_consent(participant.study, participant))


def takes_part(participant: Participant) -> bool:
    return not (participant.study.archived or participant.asked_to_withdraw or must_agree(participant))

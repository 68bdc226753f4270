"""Create and look up participants' secret links."""

import re
import secrets

from django.http import HttpRequest
from django.urls import reverse

from analysis.errors import Refusal
from analysis.messages import say
from ingest.accounts.credentials import hashed
from ingest.studies.models import Participant


def personal_path(participant: Participant) -> str:
    if participant.withdrawn:
        raise Refusal(say("{code} has withdrawn, and gets no link.", code=participant.code))
    token = secrets.token_urlsafe(24)
    participant.links.create(token_hash=hashed(token))
    return reverse("own-page", args=[token])


def visitor_of(request: HttpRequest) -> Participant | None:
    """Return the participant whose token is in the request's URL, or None."""
    if not (match := re.match(r"/me/([^/]+)/", request.path_info)):
        return None
    people = Participant.objects.filter(links__token_hash=hashed(match[1]), withdrawn=None, study__deleted=False)
    return people.select_related("study").first()

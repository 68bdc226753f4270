"""Create, look up and revoke the secret addresses to which phones post."""

import base64
import re
import secrets
from typing import cast

from django.db import transaction
from django.db.models import F
from django.http import HttpRequest
from django.urls import reverse
from django.utils.crypto import salted_hmac

from analysis.errors import Refusal
from ingest.accounts.credentials import hashed
from ingest.phones.models import Address, Phone
from ingest.studies.models import Participant


@transaction.atomic
def phone_path(participant: Participant, link_token: str = "") -> str:
    """A new address or, for the token of a participant's link, the same one each time until it is revoked.

    The link cannot be worked out from the address.
    """
    if participant.withdrawn:
        raise Refusal(f"{participant.code} has withdrawn, and gets no address.")
    phone = Phone.objects.get_or_create(participant=participant)[0]
    digest = salted_hmac(f"phone {phone.revocations}", link_token or secrets.token_hex(), algorithm="sha256").digest()
    token = base64.urlsafe_b64encode(digest[:24]).decode()
    phone.addresses.get_or_create(token_hash=hashed(token))
    return reverse("phone", args=[token])


@transaction.atomic
def revoke_addresses(participant: Participant) -> None:
    Phone.objects.filter(pk=participant.pk).update(revocations=F("revocations") + 1, heard=None)
    Address.objects.filter(phone=participant.pk).delete()


def sender_of(request: HttpRequest) -> Phone | None:
    """The phone whose address the request is for, or None. Cached on the request."""
    if not (match := re.match(r"/phone/([^/]+)", request.path_info)):
        return None
    if "stressmap.phone" not in request.META:
        phones = Phone.objects.filter(addresses__token_hash=hashed(match[1]), participant__withdrawn=None)
        request.META["stressmap.phone"] = phones.select_related("participant__study").first()
    return cast(Phone | None, request.META["stressmap.phone"])

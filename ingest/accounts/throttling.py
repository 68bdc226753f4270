"""Slow down whoever guesses passwords. The count is in the database, so every web process shares it."""

import unicodedata
from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.shortcuts import render
from django.utils import timezone
from django.utils.crypto import salted_hmac

from ingest.accounts.models import Attempt

PER_ACCOUNT = 5
PER_ADDRESS = 30
WAIT = timedelta(minutes=15)


def client_address(request: HttpRequest) -> str:
    """Behind our proxy, the address that it added last. Earlier ones are the client's own words."""
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.BEHIND_PROXY else ""
    return (forwarded.rpartition(",")[2].strip() or request.META.get("REMOTE_ADDR", ""))[:64]


def throttled(field: str, view: Callable[..., Any]) -> Callable[..., Any]:
    """For a form that names an account in `field`. A one-time link still works while it is locked."""

    @wraps(view)
    def guarded(request: HttpRequest) -> Any:
        if request.method != "POST":
            return view(request)
        name = unicodedata.normalize("NFKC", request.POST.get(field, "")).strip().casefold()
        Attempt.objects.filter(created__lt=timezone.now() - WAIT).delete()
        # Counted before it is tried, so that tries sent all at once count too.
        attempt = Attempt.objects.create(
            name_hash=salted_hmac(field, name).hexdigest(), address=client_address(request)
        )
        at_account, from_address = (
            Attempt.objects.filter(name_hash=attempt.name_hash),
            Attempt.objects.filter(address=attempt.address),
        )
        if at_account.count() > PER_ACCOUNT or from_address.count() > PER_ADDRESS:
            attempt.delete()
            return render(request, "accounts/locked.html", status=429)
        before = request.user
        response = view(request)
        if request.user is not before:
            at_account.delete()
        return response

    return guarded


def has_guessed_too_often(request: HttpRequest) -> bool:
    """Counts a wrong link. Apart from sign-ins, so that an old sheet cannot lock a whole house out of those."""
    Attempt.objects.filter(created__lt=timezone.now() - WAIT).delete()
    address = f"link {client_address(request)}"[:64]
    if Attempt.objects.filter(address=address).count() >= PER_ADDRESS:
        return True
    Attempt.objects.create(address=address)
    return False

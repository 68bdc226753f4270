"""Rate limits against guessing passwords and links. Attempts are counted in the database, for all web processes."""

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
    """The client's IP address. Behind our proxy it is the last in X-Forwarded-For, as a client can forge the others."""
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.BEHIND_PROXY else ""
    return (forwarded.rpartition(",")[2].strip() or request.META.get("REMOTE_ADDR", ""))[:64]


def throttled(field: str, view: Callable[..., Any]) -> Callable[..., Any]:
    """Rate-limit a view whose form names an account in `field`. One-time links still work during a lockout."""

    @wraps(view)
    def guarded(request: HttpRequest) -> Any:
        if request.method != "POST":
            return view(request)
        name = unicodedata.normalize("NFKC", request.POST.get(field, "")).strip().casefold()
        Attempt.objects.filter(created__lt=timezone.now() - WAIT).delete()
        # Record the attempt before running the view, so that concurrent attempts count too.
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
    """Count a request with an invalid link, and return whether its IP address is over the limit.

    These are counted apart from sign-ins, so that an outdated printed link cannot lock a whole building out of signing
    in.
    """
    Attempt.objects.filter(created__lt=timezone.now() - WAIT).delete()
    address = f"link {client_address(request)}"[:64]
    if Attempt.objects.filter(address=address).count() >= PER_ADDRESS:
        return True
    Attempt.objects.create(address=address)
    return False

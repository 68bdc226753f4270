"""Render a participant's page with the context that all such pages need, and log what they do there."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from hotspots.personal.gate import OwnRequest
from ingest.privacy.log import record_as


def own_page(request: OwnRequest, name: str, **context: Any) -> HttpResponse:
    return render(request, f"personal/{name}.html", context | {"me": request.participant, "token": request.token})


def log_own(request: OwnRequest, action: str) -> None:
    record_as(f"Participant {request.participant.code}", request.participant.study, action)

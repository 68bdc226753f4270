"""Render a participant's page with the context that all such pages need."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from hotspots.personal.gate import OwnRequest


def own_page(request: OwnRequest, name: str, **context: Any) -> HttpResponse:
    return render(request, f"personal/{name}.html", context | {"me": request.participant, "token": request.token})

"""Show a `Refusal` to the user of a page."""

import contextlib
from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.forms import BaseForm
from django.http import HttpRequest

from analysis.errors import Refusal


def valid(form: BaseForm) -> dict[str, Any]:
    """The answers of a small form that has no page of its own to show its errors on."""
    if not form.is_valid():
        errors = ((form[name].label if name in form.fields else "", text[0]) for name, text in form.errors.items())
        raise Refusal(" ".join(f"{label}: {text}" if label else str(text) for label, text in errors))
    return form.cleaned_data


@contextlib.contextmanager
def refusals_shown(request: HttpRequest) -> Iterator[list[str]]:
    """A refusal ends the block, and becomes a message on the next page. So do warnings that are put in the list."""
    warnings: list[str] = []
    try:
        yield warnings
        for warning in warnings:
            messages.warning(request, warning)
    except Refusal as refusal:
        messages.error(request, str(refusal))

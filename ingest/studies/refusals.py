"""Show a `Refusal` to the user of a page."""

import contextlib
from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.forms import BaseForm
from django.http import HttpRequest

from analysis.errors import Refusal


def valid(form: BaseForm) -> dict[str, Any]:
    """The form's cleaned data. Its errors are raised as a `Refusal`, for small forms that have no page of their own."""
    if not form.is_valid():
        errors = ((form[name].label if name in form.fields else "", text[0]) for name, text in form.errors.items())
        raise Refusal(" ".join(f"{label}: {text}" if label else str(text) for label, text in errors))
    return form.cleaned_data


@contextlib.contextmanager
def refusals_shown(request: HttpRequest) -> Iterator[list[str]]:
    """Show a `Refusal` from the block as an error on the next page, or else the warnings put in the yielded list."""
    warnings: list[str] = []
    try:
        yield warnings
        for warning in warnings:
            messages.warning(request, warning)
    except Refusal as refusal:
        messages.error(request, str(refusal))

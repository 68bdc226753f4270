"""Show a `Refusal` to the user of a page."""

import contextlib
from collections.abc import Iterator

from django.contrib import messages
from django.http import HttpRequest

from analysis.errors import Refusal


@contextlib.contextmanager
def refusals_shown(request: HttpRequest) -> Iterator[None]:
    """A refusal ends the block, and becomes a message on the next page."""
    try:
        yield
    except Refusal as refusal:
        messages.error(request, str(refusal))

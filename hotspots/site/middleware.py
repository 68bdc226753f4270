"""Headers that keep a study's pages to themselves."""

from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

View = Callable[[HttpRequest], HttpResponse]


def private_pages(get_response: View) -> View:
    basemap = urlsplit(settings.BASEMAP_URL.replace("{s}", "*"))
    tiles = f"{basemap.scheme}://{basemap.netloc}" if basemap.netloc else ""
    policy = (
        f"default-src 'self'; img-src 'self' data: {tiles}; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    )

    def respond(request: HttpRequest) -> HttpResponse:
        with timezone.override(None):  # A view may switch to its study's zone.
            response = get_response(request)
        response.setdefault("Content-Security-Policy", policy)
        response.setdefault("Cache-Control", "private, no-store")
        return response

    return respond

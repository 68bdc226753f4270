"""Middleware that sets the Content-Security-Policy, and by default forbids caching."""

from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse

View = Callable[[HttpRequest], HttpResponse]


def private_pages(get_response: View) -> View:
    basemap = urlsplit(settings.BASEMAP_URL.replace("{s}", "*"))
    tiles = f"{basemap.scheme}://{basemap.netloc}" if basemap.netloc else ""
    policy = f"default-src 'self'; img-src 'self' data: {tiles}; base-uri 'none'; form-action 'self'; frame-ancestors"

    def respond(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        is_embeddable = getattr(response, "xframe_options_exempt", False)
        response.setdefault("Content-Security-Policy", f"{policy} " + ("*" if is_embeddable else "'none'"))
        response.setdefault("Cache-Control", "private, no-store")
        return response

    return respond

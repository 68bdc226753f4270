"""Choose a request's language: by `?language=`, which is remembered, or else by that memory or the browser.

The switch is a plain link, so that it also works in a frame on a town's website, where cookies may be blocked.
"""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.utils import translation
from django.views.i18n import JavaScriptCatalog

_FOR_PROGRAMS = ("/api/", "/phone/", "/healthz")
_A_YEAR_S = 365 * 86_400


def in_readers_language(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def respond(request: HttpRequest) -> HttpResponse:
        chosen = _taken_from_query(request)
        is_program = request.path_info.startswith(_FOR_PROGRAMS)
        language = "en" if is_program else chosen or translation.get_language_from_request(request)
        with translation.override(language):
            response = get_response(request)
        # A phone fetches the pages that it keeps in every language.
        if chosen and not is_program and "X-Keeping" not in request.headers:
            response.set_cookie(
                settings.LANGUAGE_COOKIE_NAME, chosen, _A_YEAR_S, samesite="Lax", secure=request.is_secure()
            )
        return response

    return respond


def _taken_from_query(request: HttpRequest) -> str:
    """Views never see the parameter, so that it binds no form."""
    if (chosen := request.GET.get("language", "")) not in dict(settings.LANGUAGES):
        return ""
    query = request.GET.copy()
    del query["language"]
    request.GET = query  # type: ignore[assignment]
    return chosen


class _Catalogue(JavaScriptCatalog):
    packages = ["ingest.languages"]

    def get_context_data(self, **_: Any) -> dict[str, Any]:
        # Scripts format by `Intl`, and our time formats, which follow the study's clock, are no JSON.
        return {"catalog": self.get_catalog(), "plural": self.get_plural(), "formats": {}}


@login_not_required
def script_catalogue(request: HttpRequest, language: str) -> HttpResponseBase:
    if language not in dict(settings.LANGUAGES):
        raise Http404
    with translation.override(language):
        response = _Catalogue.as_view()(request)
    response["Cache-Control"] = "max-age=600"
    return response

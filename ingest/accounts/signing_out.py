"""Finish a sign-out that was made without a connection. The page then leaves a cookie, as it cannot end the session."""

from collections.abc import Callable

from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

_COOKIE = "signed-out"


def after_signing_out_offline(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def respond(request: HttpRequest) -> HttpResponse:
        if _COOKIE not in request.COOKIES:
            return get_response(request)
        if request.path != reverse("sign-out"):
            logout(request)
        response = get_response(request)
        if request.user.is_anonymous:
            response.delete_cookie(_COOKIE)
        return response

    return respond

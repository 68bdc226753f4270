from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET

from ingest.accounts.links import redeem
from ingest.studies.access import SignedInRequest

CAME_BY_LINK = "came_by_link"


@login_not_required
@require_GET
def sign_in_by_link(request: HttpRequest, token: str) -> HttpResponse:
    user = redeem(token)
    if user is None:
        messages.error(
            request, "That link has been used or has expired. Sign in with your password, or ask for a new link."
        )
        return redirect("studies")
    login(request, user)
    request.session[CAME_BY_LINK] = True
    studies = list(user.memberships.values_list("study__slug", flat=True)[:2])
    return redirect("map", studies[0]) if len(studies) == 1 else redirect("studies")


def password(request: SignedInRequest) -> HttpResponse:
    """Whoever came by a link may have forgotten the old password."""
    asks_for_old = request.user.has_usable_password() and not request.session.get(CAME_BY_LINK)
    form = (PasswordChangeForm if asks_for_old else SetPasswordForm)(request.user, request.POST or None)
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        request.session.pop(CAME_BY_LINK, None)
        messages.success(request, f"Your password is set. Sign in as {request.user.username} from now on.")
        return redirect("studies")
    return render(request, "accounts/password.html", {"form": form})

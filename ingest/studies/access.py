"""Access control for a study's views. A user who is not a member gets 404, as if the study did not exist."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404

from analysis.messages import say
from ingest.accounts.credentials import SignedInRequest
from ingest.studies.habits import habits_of
from ingest.studies.models import Membership, Role, Study

View = Callable[..., HttpResponseBase]


class StudyRequest(SignedInRequest):
    study: Study
    role: str


def open_memberships(user: User) -> QuerySet[Membership]:
    return user.memberships.filter(study__deleted=False).select_related("study")


def membership_in(slug: str, user: User, *roles: Role) -> Membership:
    """The user's membership of the study, which must have one of `roles` if any are given."""
    membership = get_object_or_404(open_memberships(user), study__slug=slug)
    if roles and membership.role not in roles:
        raise PermissionDenied(
            say("This is only for these roles in the study: {roles}.", roles=[role.label for role in roles])
        )
    return membership


def members_only(*roles: Role) -> Callable[[View], View]:
    """A view decorator that checks membership, replaces the slug by `request.study`, and applies its `habits`."""

    def decorate(view: View) -> View:
        @wraps(view)
        def checked(request: StudyRequest, slug: str, **parameters: Any) -> HttpResponseBase:
            membership = membership_in(slug, request.user, *roles)
            request.study, request.role = membership.study, membership.role
            with habits_of(request.study):
                return view(request, **parameters)

        return checked

    return decorate


any_member = members_only()
coordinators_only = members_only(Role.COORDINATOR)
askers_only = members_only(Role.COORDINATOR, Role.PLANNER)


def may_create_studies(user: User) -> bool:
    return user.is_staff or user.memberships.filter(role=Role.COORDINATOR).exists()


def study_context(request: HttpRequest) -> dict[str, Any]:
    role = getattr(request, "role", None)
    return {"study": getattr(request, "study", None), "role": role, "is_coordinator": role == Role.COORDINATOR}

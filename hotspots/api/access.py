"""Bearer-token authentication and role checks for the API. A token has the rights of the user who owns it."""

from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone
from ninja.security import HttpBearer

from ingest.accounts.credentials import bearer_of
from ingest.studies.access import StudyRequest, membership_in
from ingest.studies.models import Role, Study


class TokenAuth(HttpBearer):
    def authenticate(self, request: Any, token: str) -> User | None:
        request.user = bearer_of(request)
        return request.user


def enter(request: StudyRequest, slug: str, *roles: Role) -> Study:
    """Return the study, and set it, the user's role and its time zone for this request.

    The user must have one of `roles`. If none is given, any member is allowed.
    """
    membership = membership_in(slug, request.user, *roles)
    request.study, request.role = membership.study, membership.role
    timezone.activate(request.study.timezone)
    return request.study


def coordinate(request: StudyRequest, slug: str) -> Study:
    return enter(request, slug, Role.COORDINATOR)

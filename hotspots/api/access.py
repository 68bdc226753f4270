"""A bearer token stands for its owner."""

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
    """With no roles named, any member passes."""
    membership = membership_in(slug, request.user, *roles)
    request.study, request.role = membership.study, membership.role
    timezone.activate(request.study.timezone)
    return request.study


def coordinate(request: StudyRequest, slug: str) -> Study:
    return enter(request, slug, Role.COORDINATOR)

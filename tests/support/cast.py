"""A study with one participant, and a signed-in client for each role and for two outsiders."""

from types import SimpleNamespace

from django.contrib.auth.models import User
from django.test import Client

from ingest.studies.models import Study
from ingest.studies.registry import add_member, create_study, enrol


def new_cast():
    study = create_study(
        Study(slug="town", name="Town", publishes_by_itself=True), User.objects.create(username="coordinator")
    )
    create_study(Study(slug="other", name="Other"), User.objects.create(username="neighbour"))
    User.objects.create(username="stranger", is_superuser=True, is_staff=True)
    for role in ("planner", "investigator"):
        add_member(study, role, role)
    return sign_in(SimpleNamespace(anonymous=Client()))


def sign_in(cast):
    """To the rows that the database now has."""
    cast.study = Study.objects.get(slug="town")
    cast.participant = enrol(cast.study, "P01")
    for user in User.objects.all():
        setattr(cast, user.username, client := Client())
        client.force_login(user)
    return cast

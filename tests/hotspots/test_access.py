"""Every route, as every kind of visitor."""

import re

import pytest
from django.urls import URLResolver, get_resolver
from django.utils import timezone

from ingest.trips.models import Trip
from ingest.uploads.models import Upload
from tests.support.jobs import load_small_town

EVERY_ROLE = {"coordinator", "planner", "investigator"}
# A route that is not listed is for coordinators alone.
OPEN_TO = dict.fromkeys(
    ["map", "tile", "place", "runs", "run", "hotspot", "hotspots-geojson", "segments-geojson", "streets-geojson"],
    EVERY_ROLE,
) | {"new-run": {"coordinator", "planner"}, "cancel-run": {"coordinator", "planner"}}
PUBLIC = {"healthz", "sign-in/", "sign-in/<str:token>/"}


def routes(patterns=None, prefix=""):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, prefix + str(pattern.pattern))
        else:
            yield pattern.name, prefix + str(pattern.pattern)


def address(route, ids, slug="town"):
    """The route with the id of a real object of the study in each of its slots."""
    route = re.sub(r"(\w+)/<int:pk>", lambda match: f"{match[1]}/{ids[match[1]]}", route)
    values = {"slug": slug, "layer": "rate", "rank": 1}
    return "/" + re.sub(r"<\w+:(\w+)>", lambda match: str(values.get(match[1], 0)), route) + "?lat=54&lon=4"


@pytest.fixture
def ids(cast):
    run = load_small_town(cast.study)
    now = timezone.now()
    return {
        "labels": cast.participant.labels.create(start=now, end=now, kind="calm").pk,
        "stressors": cast.study.stressors.create(name="Kerb", area=run.hotspots.first().outline).pk,
        "detectors": cast.study.versions.create(number=1, recipe={"method": "svm"}, finished=now).pk,
        "runs": run.pk,
        "uploads": Upload.objects.first().pk,
        "trips": Trip.objects.first().pk,
        "participants": cast.participant.pk,
        "members": cast.study.memberships.get(role="planner").pk,
    }


def test_every_route_answers_only_those_it_is_for(cast, ids):
    for name, route in routes():
        url = address(route, ids)
        if route not in PUBLIC:
            for send in (cast.anonymous.get, cast.anonymous.post):
                assert send(url).url.startswith("/sign-in/"), route
        if "<slug:slug>" not in route:
            continue
        for outsider in (cast.stranger, cast.neighbour):
            assert outsider.get(url).status_code == outsider.post(url).status_code == 404, route
        if "<int:pk>" in route:
            through_own_study = address(route, ids, slug="other")
            assert cast.neighbour.get(through_own_study).status_code in (404, 405), route
            assert cast.neighbour.post(through_own_study).status_code == 404, route
        for role in EVERY_ROLE:
            client = getattr(cast, role)
            if role in OPEN_TO.get(name, {"coordinator"}):
                assert client.get(url).status_code in (200, 405), (route, role)
            else:
                assert client.get(url).status_code == client.post(url).status_code == 403, (route, role)

"""A page's number of queries must not grow with the study."""

from django.contrib.auth.models import User
from django.contrib.gis.geos import Point
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from analysis.spatial.inputs.settings import Settings
from hotspots.runs.run_queue import start_run
from ingest.accounts.credentials import new_token
from ingest.studies.registry import add_member, enrol
from tests.support.files import small_town_files
from tests.support.jobs import upload

PAGES = [
    "",
    "visits/",
    "runs/",
    "runs/new/",
    "checks/kinds/",
    "streets/",
    "participants/",
    "days/",
    "uploads/",
    "labels/",
    "detectors/",
    "route/",
    "members/",
    "log/",
]
LISTS = ["participants", "uploads", "jobs", "trips", "labels", "detectors", "runs", "checks"]


def test_queries_do_not_grow(cast, run):
    script = Client(headers={"Authorization": f"Bearer {new_token(User.objects.get(username='coordinator'), 'test')}"})
    visits = [(cast.coordinator, f"/studies/town/{page}") for page in [*PAGES, f"runs/{run.pk}/"]]
    visits += [(script, f"/api/studies/town/{name}") for name in LISTS]

    def grow(number):
        person, now = enrol(cast.study, f"Q{number}"), timezone.now()
        person.labels.create(start=now, end=now, kind="calm")
        cast.study.versions.create(number=number + 1, participant=person, finished=now)
        cast.study.stressors.create(name="Kerb", area=run.hotspots.first().outline).stressed.add(person)
        cast.study.log.create(actor="planner", action="Exported")
        add_member(cast.study, f"planner-{number}", "planner")
        start_run(cast.study, Settings(permutations=19), {})
        cast.study.visits.create(place=Point(8, 47 + number / 100), title="Corner")
        upload(person, *small_town_files()[0][1:])

    def counts():
        found = {}
        for client, url in visits:
            client.get(url)
            with CaptureQueriesContext(connection) as queries:
                assert client.get(url).status_code == 200
            found[url] = len(queries)
        return found

    grow(0)
    before = counts()
    grow(1)
    grow(2)
    assert counts() == before
    assert max(before.values()) < 25

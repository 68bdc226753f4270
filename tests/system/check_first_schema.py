"""Run by `manage.py shell` on the restored first-schema.zip: everything in it opens with today's code."""

import hashlib

from django.contrib.auth.models import User
from django.test import Client

from analysis.signals.cleaning import clean
from ingest.detectors.lookup import detector_named
from ingest.studies.models import Study
from ingest.studies.registry import enrol
from ingest.trips.models import Trip
from ingest.trips.upgrades import is_upgrading
from ingest.uploads.read_job import contents_of

study = Study.objects.get(slug="first")
run, visit, trip = study.runs.exclude(finished=None).first(), study.visits.get(), Trip.objects.first()
assert (study.participants.count(), study.uploads.count(), Trip.objects.count()) == (3, 6, 3)
assert all(hashlib.sha256(upload.file().data).hexdigest() == upload.sha256 for upload in study.uploads.all())
assert enrol(study, "new").pk == 4

signals = clean(contents_of(study.uploads.exclude(recorded=None).first(), []).recordings)
for name in ("v1", "v2"):
    probability = detector_named(study, name).probability(signals)
    assert probability[270:400].mean() > 0.5 > probability[90:200].mean(), name

client = Client(SERVER_NAME="localhost")
client.force_login(User.objects.get(username="owner"))
pages = ["", "labels/", "zones/", "log/", "detectors/1/", f"visits/{visit.pk}/", f"photos/{visit.photos.get().pk}.jpg"]
pages += [f"trips/{trip.pk}/timeline.json", f"runs/{run.pk}/hotspots.tif", f"runs/{run.pk}/hotspots/1/"]
for page in pages:
    assert client.get(f"/studies/first/{page}").status_code == 200, page
assert is_upgrading(study)
assert client.get(f"/studies/first/trips/{trip.pk}/windows.csv").status_code == 200
print("whole")

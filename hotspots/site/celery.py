"""The Celery app: `celery -A hotspots.site.celery worker -Q short,long`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "hotspots.site.settings")

app = Celery("stressmap", include=["ingest.jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()

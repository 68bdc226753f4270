"""The Celery app: `celery -A hotspots.site.celery worker -Q short,long`."""

import os

import django
from celery import Celery, signals
from django.conf import settings
from django.utils.module_loading import import_string

from hotspots.site.configuration.startup import lasting_objects

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "hotspots.site.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # Django's system checks would import every view.


@signals.import_modules.connect
def _import_at_once(**_: object) -> None:
    """Import the job functions before the worker forks, so that its processes share the modules."""
    with lasting_objects():
        django.setup()
        for function, _queue in settings.JOBS.values():
            import_string(function)


app = Celery("stressmap", include=["ingest.jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()

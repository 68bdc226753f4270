"""The WSGI application, which gunicorn serves."""

import logging
import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from hotspots.site.configuration.logs import without_secrets
from hotspots.site.configuration.startup import lasting_objects

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "hotspots.site.settings")
logging.getLogger("gunicorn.error").addFilter(without_secrets)
with lasting_objects():
    application = get_wsgi_application()
    get_resolver().check()  # Imports every view now, so that the first visitor does not wait for that.

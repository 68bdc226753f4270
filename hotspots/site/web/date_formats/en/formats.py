"""Django's date and time formats. The time format is lazy, because it depends on the study."""

from django.utils.functional import lazy

from ingest.studies.habits import time_format

DATE_FORMAT = "j M Y"
TIME_FORMAT = lazy(time_format, str)()
DATETIME_FORMAT = lazy(lambda: f"{DATE_FORMAT}, {time_format()}", str)()

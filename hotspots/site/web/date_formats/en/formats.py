"""Django's date and time formats. The time format is lazy, because it depends on the study."""

from django.utils.functional import lazy

from ingest.studies.habits import time_format


def with_time(date_format: str) -> object:
    return lazy(lambda: f"{date_format}, {time_format()}", str)()


DATE_FORMAT = "j M Y"
MONTH_DAY_FORMAT = "j M"
WEEKDAY_FORMAT = "l j F"
TIME_FORMAT = lazy(time_format, str)()
DATETIME_FORMAT = with_time(DATE_FORMAT)

from hotspots.site.web.date_formats.en.formats import TIME_FORMAT, with_time

__all__ = ["TIME_FORMAT"]

DATE_FORMAT = "j M Y"
DATETIME_FORMAT = with_time(DATE_FORMAT)
MONTH_DAY_FORMAT = "j M"
WEEKDAY_FORMAT = "l j F"

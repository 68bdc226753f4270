from hotspots.site.web.date_formats.en.formats import TIME_FORMAT, with_time

__all__ = ["TIME_FORMAT"]

DATE_FORMAT = "j N Y"
DATETIME_FORMAT = with_time(DATE_FORMAT)
MONTH_DAY_FORMAT = "j N"
WEEKDAY_FORMAT = "l j F"

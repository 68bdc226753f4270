from hotspots.site.web.date_formats.en.formats import TIME_FORMAT, with_time

__all__ = ["TIME_FORMAT"]

DATE_FORMAT = "j b Y"
DATETIME_FORMAT = with_time(DATE_FORMAT)
MONTH_DAY_FORMAT = "j b"
WEEKDAY_FORMAT = "l j \\d\\e F"

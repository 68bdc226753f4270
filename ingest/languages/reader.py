"""Write messages by Django's catalogues and formats, in the active language and the study's units."""

from datetime import date

from django.utils import translation
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.formats import date_format, get_format

from analysis.messages import Reader, Units
from ingest.studies.habits import current_units


class PageReader(Reader):
    def units(self) -> Units:
        return current_units()

    def template(self, text: str) -> str:
        return translation.gettext(text)

    def plural(self, one: str, several: str, count: int) -> str:
        return translation.ngettext(one, several, count)

    def number(self, english: str) -> str:
        if get_format("DECIMAL_SEPARATOR") == ".":
            return english
        marks = {".": get_format("DECIMAL_SEPARATOR"), ",": get_format("THOUSAND_SEPARATOR"), "%": "\u00a0%"}
        return english.translate(str.maketrans(marks))

    def day(self, day: date) -> str:
        return date_format(day)

    def weekday(self, number: int) -> str:
        return str(WEEKDAYS_ABBR[number])

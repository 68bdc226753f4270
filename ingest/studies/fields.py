"""Form fields that several pages share."""

from datetime import date, datetime
from typing import Any

import shapely
from django import forms

from analysis.messages import say


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not 1980 <= value.year <= 2100:
            raise forms.ValidationError(say("Choose a date between 1980 and 2100."))


class MomentField(forms.DateTimeField):
    widget = forms.DateTimeInput({"type": "datetime-local", "step": "1"}, "%Y-%m-%dT%H:%M:%S")

    def validate(self, value: datetime | None) -> None:
        super().validate(value)
        if value and not 1980 < value.year < 2100:
            raise forms.ValidationError(say("Choose a time between 1980 and 2100."))


class NumberField(forms.FloatField):
    """A number with a decimal point or, where the reader's language has one, a decimal comma."""

    def __init__(self, **options: Any):
        super().__init__(localize=True, widget=forms.TextInput({"inputmode": "decimal"}), **options)


class AreaField(forms.CharField):
    """A polygon that was drawn on a map, and sent as WKT."""

    widget = forms.HiddenInput
    default_error_messages = {"required": say("Draw the area first: click its corners on the map.")}

    def clean(self, value: Any) -> shapely.Polygon | None:
        if not (text := super().clean(value)):
            return None
        area = (
            shapely.from_wkt(text, on_invalid="ignore") if len(text) < 100_000 and text.startswith("POLYGON") else None
        )
        if not (isinstance(area, shapely.Polygon) and area.is_valid and shapely.box(-360, -90, 360, 90).contains(area)):
            raise forms.ValidationError(say("Draw an area with three corners or more, whose sides do not cross."))
        return shapely.force_2d(area)

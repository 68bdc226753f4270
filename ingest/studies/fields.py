"""Form fields that several pages share."""

from datetime import date, datetime
from typing import Any

import shapely
from django import forms


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not 1980 <= value.year <= 2100:
            raise forms.ValidationError("Choose a date between 1980 and 2100.")


class MomentField(forms.DateTimeField):
    widget = forms.DateTimeInput({"type": "datetime-local", "step": "1"}, "%Y-%m-%dT%H:%M:%S")

    def validate(self, value: datetime | None) -> None:
        super().validate(value)
        if value and not 1980 < value.year < 2100:
            raise forms.ValidationError("Choose a time between 1980 and 2100.")


class AreaField(forms.CharField):
    """A polygon that was drawn on a map, and sent as WKT."""

    widget = forms.HiddenInput
    default_error_messages = {"required": "Draw the area first: click its corners on the map."}

    def clean(self, value: Any) -> shapely.Polygon | None:
        if not (text := super().clean(value)):
            return None
        area = (
            shapely.from_wkt(text, on_invalid="ignore") if len(text) < 100_000 and text.startswith("POLYGON") else None
        )
        if not (isinstance(area, shapely.Polygon) and area.is_valid and shapely.box(-360, -90, 360, 90).contains(area)):
            raise forms.ValidationError("Draw an area with three corners or more, whose sides do not cross.")
        return shapely.force_2d(area)

from django import forms

from analysis.trips import WINDOW_S
from ingest.formats.study_tables.labels import kind_named
from ingest.studies.fields import AreaField, DayField
from ingest.uploads.forms import ParticipantChoice


class SpanForm(forms.Form):
    first = forms.IntegerField(min_value=0, max_value=10**7)
    stop = forms.IntegerField(min_value=0, max_value=10**7)
    kind = forms.CharField(max_length=64)

    def clean_kind(self) -> str:
        return kind_named(self.cleaned_data["kind"])

    def clean(self) -> None:
        if not self.errors and self.cleaned_data["stop"] - self.cleaned_data["first"] < WINDOW_S:
            raise forms.ValidationError(f"A label must last {WINDOW_S} s or more.")


class PressesForm(forms.Form):
    before_s = forms.IntegerField(label="Seconds before a press", min_value=5, max_value=600, initial=10)
    after_s = forms.IntegerField(label="Seconds after it", min_value=5, max_value=600, initial=10)
    rest_is_calm = forms.BooleanField(label="The rest of those trips is calm", required=False, initial=True)


class SelfReportForm(ParticipantChoice):
    time = forms.DateTimeField(label="Given at", widget=forms.DateTimeInput({"type": "datetime-local"}))
    minutes = forms.FloatField(label="For the last minutes", min_value=0.25, max_value=240, initial=5)
    score = forms.FloatField(label="Stress from 0 to 10", min_value=0, max_value=10, help_text="From 5 on is stress.")


class MarkForm(ParticipantChoice):
    time = forms.DateTimeField(
        label="Troubled at",
        widget=forms.DateTimeInput({"type": "datetime-local", "step": 1}),
        help_text="To the second: a walker covers 70 m in a minute.",
    )


class StressorForm(forms.Form):
    name = forms.CharField(label="Name of the stressor", max_length=64, help_text="Such as “Steep kerb”.")
    area = AreaField()


class RouteForm(forms.Form):
    first_date = DayField(label="The route was walked from")
    last_date = DayField(label="until")

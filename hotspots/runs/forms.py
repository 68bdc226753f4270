import calendar
import json
from collections import Counter
from typing import Any

from django import forms

from analysis.spatial.inputs.filters import Filters
from analysis.spatial.inputs.settings import MAX_PERMUTATIONS, MIN_PERMUTATIONS, Settings
from analysis.spatial.methods import METHODS
from analysis.trips import Activity
from ingest.studies.fields import AreaField, DayField
from ingest.studies.models import Study
from ingest.trips.rows import kinds_told_in

HOURS = [("", "Any time"), *((hour, f"{hour:02}:00") for hour in range(24))]
DEFAULTS = Settings()


def check_dates(form: forms.Form) -> None:
    first, last = map(form.cleaned_data.get, ("first_date", "last_date"))
    if first and last and first > last:
        form.add_error("last_date", "The last date is before the first.")


class RunForm(forms.Form):
    name = forms.CharField(
        label="Name of this run", max_length=120, required=False, help_text="Optional, such as “Evenings”."
    )
    from_hour = forms.TypedChoiceField(label="From", choices=HOURS, coerce=int, empty_value=None, required=False)
    until_hour = forms.TypedChoiceField(label="Until", choices=HOURS, coerce=int, empty_value=None, required=False)
    weekdays = forms.TypedMultipleChoiceField(
        label="Only on",
        choices=list(enumerate(calendar.day_abbr)),
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    first_date = DayField(required=False)
    last_date = DayField(required=False)
    activities = forms.MultipleChoiceField(
        label="Only while",
        choices=[
            (activity.name.lower(), activity.name.lower().replace("vehicle", "in a vehicle"))
            for activity in Activity
            if activity
        ],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    attribute = forms.ChoiceField(label="Only people with", required=False)
    kind = forms.ChoiceField(
        label="Type of stress",
        required=False,
        help_text="One type leaves out the trips whose detector does not tell it.",
    )
    area = AreaField(required=False)
    method = forms.ChoiceField(
        choices=[(name, method.title) for name, method in METHODS.items()],
        initial=DEFAULTS.method,
        help_text="The episode scan finds the weakest stressors. All three are confirmed by the same test.",
    )
    min_stressed_participants = forms.IntegerField(
        label="Fewest stressed people in a hotspot",
        min_value=1,
        max_value=100,
        initial=DEFAULTS.min_stressed_participants,
    )
    radius_m = forms.FloatField(
        label="Radius in metres",
        required=False,
        help_text="Empty gives the method's own. The episode scan then tries four.",
    )
    cell_m = forms.FloatField(
        label="Cell size in metres", required=False, help_text="Leave empty for the method's own."
    )
    permutations = forms.IntegerField(
        min_value=MIN_PERMUTATIONS, max_value=MAX_PERMUTATIONS, initial=DEFAULTS.permutations
    )
    seed = forms.IntegerField(
        min_value=0, max_value=2**31, initial=DEFAULTS.seed, help_text="The same seed gives the same result."
    )

    def __init__(self, study: Study, *arguments: Any, **options: Any):
        super().__init__(*arguments, **options)
        self.study = study
        pairs = Counter(
            pair
            for attributes in study.participants.values_list("attributes", flat=True)
            for pair in attributes.items()
        )
        # Offer only attributes that enough participants share, since a rare one would identify them.
        shared = sorted(pair for pair, people in pairs.items() if people >= study.min_participants)
        field: Any = self.fields["attribute"]
        field.choices = [("", "Everyone"), *((json.dumps({name: value}), f"{name}: {value}") for name, value in shared)]
        field = self.fields["kind"]
        field.choices = [("", "Any"), *((kind, f"{kind.capitalize()} alone") for kind in kinds_told_in(study))]

    def clean(self) -> None:
        check_dates(self)

    @property
    def attributes(self) -> dict[str, str]:
        return dict(json.loads(self.cleaned_data["attribute"] or "{}"))

    def question(self) -> Settings:
        data = self.cleaned_data
        hours = (data["from_hour"] or 0, data["until_hour"] or 0)
        filters = Filters(
            hours=hours if hours[0] != hours[1] else None,
            first_date=data["first_date"] and data["first_date"].isoformat(),
            last_date=data["last_date"] and data["last_date"].isoformat(),
            area=data["area"] and data["area"].wkt,
            **{name: data[name] for name in ("weekdays", "activities")},
        )
        chosen = ("method", "permutations", "seed", "min_stressed_participants", "radius_m", "cell_m")
        return Settings(timezone=self.study.timezone, filters=filters, **{name: data[name] for name in chosen})


class PeriodsForm(forms.Form):
    before_first = DayField(label="Before: from")
    before_last = DayField(label="until")
    after_first = DayField(label="After: from")
    after_last = DayField(label="until")

    def period(self, name: str) -> tuple[str, str]:
        return self.cleaned_data[f"{name}_first"].isoformat(), self.cleaned_data[f"{name}_last"].isoformat()

from typing import Any

from django import forms

from ingest.studies.edit_conflicts import EditingForm
from ingest.studies.fields import MomentField
from ingest.studies.forms import zones
from ingest.studies.models import Study

LARGEST_OFFSET_S = 30 * 366 * 86_400


class ParticipantChoice(forms.Form):
    participant: forms.Field = forms.ModelChoiceField(None, empty_label="Choose…")

    def __init__(self, study: Study, *arguments: Any, **options: Any):
        super().__init__(*arguments, **options)
        field: Any = self.fields["participant"]
        field.queryset = study.participants.filter(withdrawn=None)


class UploadForm(ParticipantChoice):
    participant: forms.Field = forms.ModelChoiceField(None, required=False, empty_label="Tell from the names")
    enrols = forms.BooleanField(label="Each folder is named after a participant: add those who are new", required=False)


class MendForm(EditingForm, ParticipantChoice):
    timezone = forms.ChoiceField(
        label="Time zone of the file",
        required=False,
        choices=lambda: [("", "The study's"), *zones()],
        help_text="Applies only to times that the file gives without a zone.",
    )
    clock_offset_s = forms.IntegerField(
        label="Clock offset in seconds",
        min_value=-LARGEST_OFFSET_S,
        max_value=LARGEST_OFFSET_S,
        help_text="Added to every time in the file. An hour is 3600; a device that ran ahead needs a negative number.",
    )
    excluded = forms.BooleanField(label="Exclude this file from all trips", required=False)
    eeg_start = MomentField(
        label="When it began",
        required=False,
        help_text="In the study's time zone. Applies only to a file without a clock.",
    )
    eeg_references = forms.CharField(
        label="EEG channels that record motion",
        max_length=500,
        required=False,
        help_text="Leave empty for the study's setting, or write “none”.",
    )

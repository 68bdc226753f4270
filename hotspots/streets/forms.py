from django import forms

from ingest.studies.fields import AreaField


class LayerForm(forms.Form):
    name = forms.CharField(label="What the layer holds", max_length=64, help_text="Such as “Crashes” or “Parks”.")


class FetchForm(forms.Form):
    area = AreaField()

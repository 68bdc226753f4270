from django import forms

from analysis.messages import say
from ingest.studies.fields import AreaField


class LayerForm(forms.Form):
    name = forms.CharField(
        label=say("What the layer holds"), max_length=64, help_text=say("Such as “Crashes” or “Parks”.")
    )


class FetchForm(forms.Form):
    area = AreaField()

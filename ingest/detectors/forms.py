from typing import Any

from django import forms
from django.contrib.auth.models import User

from analysis.messages import say
from analysis.stress.features import FEATURE_SETS
from analysis.stress.learners.methods import METHODS
from analysis.stress.learners.recipe import BALANCINGS, SELECTIONS, Recipe
from ingest.detectors.versions import label_sources

DEFAULTS = Recipe()


class RecipeForm(forms.Form):
    method = forms.ChoiceField(
        choices=[(name, method.title) for name, method in METHODS.items()], initial=DEFAULTS.method, label=say("Method")
    )
    features = forms.MultipleChoiceField(
        choices=[(name, features.title) for name, features in FEATURE_SETS.items()],
        initial=DEFAULTS.features,
        widget=forms.CheckboxSelectMultiple,
        label=say("Features"),
    )
    selection = forms.ChoiceField(choices=list(SELECTIONS.items()), initial=DEFAULTS.selection, label=say("Selection"))
    balancing = forms.ChoiceField(choices=list(BALANCINGS.items()), initial=DEFAULTS.balancing, label=say("Balancing"))
    seed = forms.IntegerField(min_value=0, max_value=2**31, initial=DEFAULTS.seed, label=say("Seed"))


class AdaptForm(forms.Form):
    source: forms.Field = forms.ModelChoiceField(None, label=say("Learn from the labels of"), empty_label=None)
    seed = forms.IntegerField(min_value=0, max_value=2**31, initial=DEFAULTS.seed, label=say("Seed"))

    def __init__(self, user: User, *arguments: Any, **options: Any):
        super().__init__(*arguments, **options)
        self.auto_id = "adapt_%s"  # The other form on the page has a `seed` field too.
        field: Any = self.fields["source"]
        field.queryset = label_sources(user)

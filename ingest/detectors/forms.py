from django import forms

from analysis.stress.features import FEATURE_SETS
from analysis.stress.methods import METHODS
from analysis.stress.recipe import BALANCINGS, SELECTIONS, Recipe

DEFAULTS = Recipe()


class RecipeForm(forms.Form):
    method = forms.ChoiceField(
        choices=[(name, method.title) for name, method in METHODS.items()], initial=DEFAULTS.method
    )
    features = forms.MultipleChoiceField(
        choices=[(name, features.title) for name, features in FEATURE_SETS.items()],
        initial=DEFAULTS.features,
        widget=forms.CheckboxSelectMultiple,
    )
    selection = forms.ChoiceField(choices=list(SELECTIONS.items()), initial=DEFAULTS.selection)
    balancing = forms.ChoiceField(choices=list(BALANCINGS.items()), initial=DEFAULTS.balancing)
    seed = forms.IntegerField(min_value=0, max_value=2**31, initial=DEFAULTS.seed)

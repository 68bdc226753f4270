"""The coordinator's page for the consent text and its translations."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import redirect, render

from analysis.messages import say
from hotspots.personal.models import Consent
from ingest.studies.access import StudyRequest, coordinators_only
from ingest.studies.edit_conflicts import EditingForm
from ingest.studies.models import Study
from ingest.studies.registry import lock

_LONGEST = 30_000


class _ConsentForm(EditingForm, forms.Form):
    text = forms.CharField(
        label=say("What participants agree to"),
        max_length=_LONGEST,
        widget=forms.Textarea({"rows": 16}),
        help_text=say("Plain text. A change makes a new version, and everybody is asked again before they send more."),
    )

    def __init__(self, language: str, latest: Consent | None, data: Any):
        self._stored = latest.translations if latest else {}
        self._others = {code: name for code, name in settings.LANGUAGES if code != language}
        initial = {f"text_{code}": self._stored.get(code, "") for code in self._others}
        super().__init__(data, initial=initial | {"text": latest.text if latest else ""})
        for code, name in self._others.items():
            area = forms.Textarea({"rows": 8, "lang": code})
            self.fields[f"text_{code}"] = forms.CharField(label=name, max_length=_LONGEST, required=False, widget=area)

    def texts(self) -> tuple[str, dict[str, str]]:
        """The text and its translations. One that a script does not send is kept."""
        typed = {name: text.replace("\r\n", "\n") for name, text in self.cleaned_data.items()}
        sent = {code: typed[f"text_{code}"] for code in self._others if f"text_{code}" in self.data}
        return typed["text"], {code: text for code, text in (self._stored | sent).items() if text}


@coordinators_only
@transaction.atomic
def consent(request: StudyRequest) -> HttpResponse:
    latest = (lock(request.study) if request.POST else request.study).consents.first()
    language = (latest and latest.language) or request.study.language
    form = _ConsentForm(language, latest, request.POST or None)
    if form.is_valid():
        _save(request.study, latest, language, *form.texts())
        messages.success(request, say("The text is saved."))
        return redirect("consent", request.study.slug)
    versions = request.study.consents.annotate(agreed=Count("agreements")).order_by("-number")
    return render(request, "personal/consent_text.html", {"form": form, "versions": versions, "language": language})


def _save(study: Study, latest: Consent | None, language: str, text: str, translations: dict[str, str]) -> None:
    """A further translation changes nothing that anybody has agreed to, so it makes no new version."""
    if latest and latest.text == text and latest.translations.items() <= translations.items():
        study.consents.filter(pk=latest.pk).update(language=language, translations=translations)
    else:
        number = latest.number + 1 if latest else 1
        study.consents.create(number=number, text=text, language=language, translations=translations)

"""The settings page on which a coordinator adds, tries and removes sources."""

from django import forms
from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.debug import sensitive_post_parameters

from analysis.messages import say
from ingest.sources.keys import Key
from ingest.sources.models import SeenFile, Source
from ingest.sources.permission import watchable
from ingest.sources.watching import FILES_TRIED, stop_watching, try_source, watch
from ingest.studies.access import StudyRequest, coordinators_only
from ingest.studies.refusals import refusals_shown


class _SourceForm(forms.Form):
    address = forms.CharField(
        label=say("S3 path or folder"),
        max_length=900,
        help_text=say("Empatica's Care Portal gives the path with its key."),
    )
    key = forms.CharField(label=say("Access key"), required=False, widget=forms.TextInput({"autocomplete": "off"}))
    secret = forms.CharField(
        required=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text=say("It is stored encrypted, and never shown again. A folder needs no key."),
        label=say("Secret"),
    )
    server = forms.CharField(
        label=say("S3 server"), required=False, max_length=300, help_text=say("Empty for Empatica's.")
    )
    adds_new = forms.BooleanField(label=say("Add the participants that it finds"), required=False)


@sensitive_post_parameters("secret")
@coordinators_only
def sources(request: StudyRequest) -> HttpResponse:
    study, actor = request.study, request.user.username
    if (pk := request.POST.get("source", "")).isdecimal():
        source = get_object_or_404(study.sources, pk=pk[:18])
        with refusals_shown(request):
            if "stop" in request.POST:
                stop_watching(source, actor)
            else:
                study.sources.filter(pk=source.pk).update(next_look=None)
                _say_that_it_works(request, try_source(source))
        return redirect("sources", study.slug)
    form = _SourceForm(request.POST or None)
    if form.is_valid():
        answers = dict(form.cleaned_data)
        key = Key(answers.pop("key"), answers.pop("secret"))
        with refusals_shown(request):
            source = Source(study=study, from_web=True, **answers)
            _say_that_it_works(request, try_source(source, key if key.secret else None))
            if "try" not in request.POST:
                watch(source, actor)
                return redirect("sources", study.slug)
    context = {
        "form": form,
        "sources": study.sources.annotate(files=Count("seen")).order_by("pk"),
        "problems": SeenFile.objects.filter(source__study=study).exclude(problem="").order_by("-pk")[:10],
        "watchable": watchable(study.slug),
    }
    return render(request, "sources/list.html", context)


def _say_that_it_works(request: StudyRequest, files: int) -> None:
    if files:
        exact = say("The connection works. Files there: {count:,}.", count=files)
        at_least = say("The connection works. Files there: {count:,} or more.", count=files)
        messages.success(request, at_least if files == FILES_TRIED else exact)
    else:
        messages.warning(
            request, say("The connection works, but there is no file yet. Check the path if you expect some.")
        )

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render

from ingest.studies import registry
from ingest.studies.access import SignedInRequest, StudyRequest, coordinators_only, may_create_studies
from ingest.studies.forms import SettingsForm, StepsForm, StudyForm
from ingest.uploads.accepting import process_again, score_again


def studies(request: SignedInRequest) -> HttpResponse:
    memberships = request.user.memberships.select_related("study").order_by("study__name")
    return render(
        request, "studies/list.html", {"memberships": memberships, "may_create": may_create_studies(request.user)}
    )


def new_study(request: SignedInRequest) -> HttpResponse:
    if not may_create_studies(request.user):
        raise PermissionDenied("Only coordinators can start a study.")
    form = StudyForm(request.POST or None)
    if form.is_valid():
        form.instance.slug = form.unused_slug()
        return redirect("participants", registry.create_study(form.instance, request.user).slug)
    return render(request, "studies/new.html", {"form": form})


@coordinators_only
def study_settings(request: StudyRequest) -> HttpResponse:
    form = SettingsForm(request.POST or None, instance=request.study)
    if form.is_valid():
        with transaction.atomic():
            request.study.save(update_fields=form.changed_data)
            if {"timezone", "eeg_references"} & set(form.changed_data):
                process_again(request.study)
            if {"timezone", "min_participants"} & set(form.changed_data) and request.study.revision:
                request.study.mark_changed()
        messages.success(request, "The settings are saved.")
        return redirect("settings", request.study.slug)
    return render(request, "studies/settings.html", {"form": form})


@coordinators_only
def denoising(request: StudyRequest) -> HttpResponse:
    form = StepsForm(request.study, request.POST or None)
    if form.is_valid():
        with transaction.atomic():
            request.study.switched_steps = form.switched()
            request.study.save(update_fields=["switched_steps"])
            score_again(request.study)
        messages.success(request, "The steps are saved, and the trips are being scored with them.")
        return redirect("denoising", request.study.slug)
    return render(request, "studies/denoising.html", {"form": form})

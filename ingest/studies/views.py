from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Count, Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from ingest.accounts.links import sign_in_path
from ingest.studies import registry
from ingest.studies.access import SignedInRequest, StudyRequest, coordinators_only, may_create_studies
from ingest.studies.forms import CodesForm, MemberForm, SettingsForm, StepsForm, StudyForm
from ingest.studies.refusals import refusals_shown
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
            if set(form.changed_data) - {"name", "min_participants"}:
                process_again(request.study)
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


@coordinators_only
def members(request: StudyRequest) -> HttpResponse:
    form, invitation = MemberForm(request.POST or None), None
    if form.is_valid():
        with refusals_shown(request):
            user, is_new = registry.add_member(request.study, **form.cleaned_data)
            # A link to an existing account would open its other studies too.
            if not is_new:
                messages.success(request, f"The existing account {user.username} is now {form.cleaned_data['role']}.")
                return redirect("studies") if user == request.user else redirect("members", request.study.slug)
            form, invitation = MemberForm(), {"user": user, "link": request.build_absolute_uri(sign_in_path(user))}
    memberships = request.study.memberships.select_related("user").order_by("role", "user__username")
    return render(request, "studies/members.html", {"form": form, "memberships": memberships, "invitation": invitation})


@coordinators_only
@require_POST
def remove_member(request: StudyRequest, pk: int) -> HttpResponse:
    membership = get_object_or_404(request.study.memberships, pk=pk)
    with refusals_shown(request):
        registry.remove_member(membership)
        if membership.user == request.user:
            return redirect("studies")
    return redirect("members", request.study.slug)


@coordinators_only
def participants(request: StudyRequest) -> HttpResponse:
    form = CodesForm(request.POST or None)
    if form.is_valid():
        with refusals_shown(request), transaction.atomic():
            for code in form.cleaned_data["codes"]:
                registry.enrol(request.study, code)
        return redirect("participants", request.study.slug)
    rows = request.study.participants.annotate(
        trip_count=Count("trips"),
        windows=Sum("trips__windows"),
        usable=Sum("trips__usable_windows"),
        located=Sum("trips__located_windows"),
    ).order_by("code")
    return render(request, "studies/participants.html", {"form": form, "participants": rows})

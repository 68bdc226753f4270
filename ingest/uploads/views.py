from collections import Counter

from django.contrib import messages
from django.core.paginator import Paginator
from django.forms import model_to_dict
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from ingest.formats.archive import is_clutter
from ingest.formats.base import File
from ingest.formats.folder import check_size
from ingest.formats.registry import bundle
from ingest.studies.access import StudyRequest, coordinators_only
from ingest.studies.models import Participant
from ingest.studies.refusals import refusals_shown
from ingest.uploads.accepting import accept, discard
from ingest.uploads.forms import MendForm, ParticipantChoice
from ingest.uploads.mending import mend
from ingest.uploads.models import Upload
from ingest.uploads.standing import standings

PAGE_SIZE = 50


@coordinators_only
def uploads(request: StudyRequest) -> HttpResponse:
    form = ParticipantChoice(request.study, request.POST or None, initial=request.GET.dict())
    if form.is_valid():
        _receive(request, form.cleaned_data["participant"])
        return redirect("uploads", request.study.slug)
    rows = standings(request.study)
    counts = Counter(row.state for row in rows)
    rows.sort(key=lambda row: row.state not in ("failed", "unpaired"))
    context = {
        "form": form,
        "page": Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page")),
        "counts": dict(counts),
    }
    return render(request, "uploads/_table.html" if "HX-Request" in request.headers else "uploads/list.html", context)


@coordinators_only
def upload_page(request: StudyRequest, pk: int) -> HttpResponse:
    upload = _upload(request, pk)
    form = MendForm(request.study, request.POST or None, initial=model_to_dict(upload))
    if form.is_valid():
        with refusals_shown(request):
            mend(upload, **form.cleaned_data)
            return redirect("uploads", request.study.slug)
    standing = next(row for row in standings(request.study) if row.upload == upload)
    offset_s = upload.clock_offset_s + 3600 * (standing.shift_h or 0)
    return render(
        request,
        "uploads/upload.html",
        {"upload": upload, "form": form, "standing": standing, "suggested_offset_s": offset_s},
    )


@coordinators_only
def original(request: StudyRequest, pk: int) -> FileResponse:
    upload = _upload(request, pk)
    name = upload.name.rpartition("/")[2]
    return FileResponse(
        upload.original.open("rb"), as_attachment=True, filename=name, content_type="application/octet-stream"
    )


@coordinators_only
@require_POST
def delete(request: StudyRequest, pk: int) -> HttpResponse:
    upload = _upload(request, pk)
    discard(upload)
    messages.success(request, f"{upload.name} is deleted.")
    return redirect("uploads", request.study.slug)


def _upload(request: StudyRequest, pk: int) -> Upload:
    return get_object_or_404(Upload.objects.select_related("participant"), participant__study=request.study, pk=pk)


def _receive(request: StudyRequest, participant: Participant) -> None:
    """One file's refusal does not hold up the others."""
    files = []
    for sent in request.FILES.getlist("files"):
        with refusals_shown(request):
            check_size(sent.name or "", sent.size or 0)
            files.append(File(sent.name or "", sent.read()))
    if not request.FILES:
        messages.error(request, "Choose one or more files to upload.")
    for file in bundle(file for file in files if not is_clutter(file.name)):
        with refusals_shown(request):
            if accept(participant, file) is None:
                messages.info(request, f"{participant.code} has {file.name} already; it counts once.")

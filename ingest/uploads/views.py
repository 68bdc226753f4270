from collections import Counter

from django.contrib import messages
from django.core.paginator import Paginator
from django.forms import model_to_dict
from django.http import FileResponse, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from analysis.errors import Refusal
from ingest.privacy.log import record
from ingest.studies.access import StudyRequest, coordinators_only
from ingest.studies.models import Participant
from ingest.studies.refusals import refusals_shown
from ingest.uploads.accepting import discard
from ingest.uploads.forms import MendForm, UploadForm
from ingest.uploads.matching import Receipt, take_in
from ingest.uploads.mending import mend
from ingest.uploads.models import Upload
from ingest.uploads.receiving import received
from ingest.uploads.standing import standings

PAGE_SIZE = 50


@coordinators_only
def uploads(request: StudyRequest) -> HttpResponse:
    initial = {"participant": request.GET.get("participant"), "enrols": not request.study.participants.exists()}
    form = UploadForm(request.study, request.POST or None, initial=initial)
    if form.is_valid():
        receipt = _receive(request, **form.cleaned_data)
        if "X-Batch" in request.headers:  # The page sends a large drop in parts, and sums them up itself.
            return JsonResponse(
                {"stored": len(receipt.uploads), "duplicates": len(receipt.duplicates), "problems": receipt.problems}
            )
        for name in receipt.duplicates:
            messages.info(request, f"{name} is there already; it counts once.")
        for problem in receipt.problems:
            messages.error(request, problem)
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
    if upload.format and not upload.holds_eeg:
        del form.fields["eeg_start"], form.fields["eeg_references"]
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
    record(request, f"Exported the upload {upload.name}")
    return FileResponse(
        upload.original.open("rb"), as_attachment=True, filename=name, content_type="application/octet-stream"
    )


@coordinators_only
@require_POST
def delete(request: StudyRequest, pk: int) -> HttpResponse:
    upload = _upload(request, pk)
    discard(upload)
    record(request, f"Deleted the upload {upload.name}")
    messages.success(request, f"{upload.name} is deleted.")
    return redirect("uploads", request.study.slug)


def _upload(request: StudyRequest, pk: int) -> Upload:
    return get_object_or_404(request.study.uploads.select_related("participant"), pk=pk)


def _receive(request: StudyRequest, participant: Participant | None, enrols: bool) -> Receipt:
    """A browser sends bare file names, so the page adds each file's path."""
    sent, paths = request.FILES.getlist("files"), request.POST.getlist("paths")
    try:
        files = list(map(received, sent, paths if len(paths) == len(sent) else [""] * len(sent)))
        return take_in(request.study, files or [received(None)], participant, enrols)
    except Refusal as refusal:
        return Receipt(problems=[str(refusal)])

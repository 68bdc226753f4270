import io
from collections import Counter
from pathlib import Path

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.forms import model_to_dict
from django.http import FileResponse, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from analysis.errors import Refusal
from ingest.formats.archive import is_clutter
from ingest.intake.bulk import BulkForm, mend_many
from ingest.intake.matching import TABLES, Receipt, codes_in_drop, split_by_person, take_in
from ingest.intake.standing import standings
from ingest.intake.waiting import match_waiting
from ingest.privacy.log import record
from ingest.storage.models import Deletion
from ingest.studies.access import StudyRequest, coordinators_only
from ingest.studies.models import Participant
from ingest.studies.refusals import refusals_shown, valid
from ingest.uploads.accepting import discard
from ingest.uploads.forms import MendForm, UploadForm
from ingest.uploads.mending import leave_out, mend
from ingest.uploads.models import Upload
from ingest.uploads.reading import stored_file
from ingest.uploads.receiving import received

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
    rows.sort(key=lambda row: row.state not in ("failed", "unpaired", "held"))
    context = {
        "form": form,
        "page": Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page")),
        "counts": dict(counts),
        "bulk_form": BulkForm(request.study, auto_id="bulk_%s"),
    }
    return render(request, "uploads/_table.html" if "HX-Request" in request.headers else "uploads/list.html", context)


@coordinators_only
@require_POST
def preview_drop(request: StudyRequest) -> HttpResponse:
    paths = (path for path in request.POST.get("paths", "").splitlines() if not is_clutter(path))
    counts = Counter(codes_in_drop(request.study, (path for path in paths if Path(path).stem.lower() not in TABLES)))
    known, unmatched = set(request.study.participants.values_list("code", flat=True)), counts.pop(None, 0)
    new = [[code, files] for code, files in counts.items() if code not in known]
    return JsonResponse({"new": new, "known": sum(counts[code] for code in known), "unmatched": unmatched})


@coordinators_only
@require_POST
def mend_in_bulk(request: StudyRequest) -> HttpResponse:
    with refusals_shown(request) as warnings:
        answers = valid(BulkForm(request.study, request.POST))
        count, problems = mend_many(request.study, request.POST.getlist("uploads"), answers)
        messages.success(request, f"Files changed: {count:,}.")
        warnings += problems[:5] + [f"And {len(problems) - 5:,} more were left as they were."] * (len(problems) > 5)
    return redirect("uploads", request.study.slug)


@coordinators_only
@transaction.atomic
def upload_page(request: StudyRequest, pk: int) -> HttpResponse:
    if request.method == "POST":
        list(request.study.uploads.select_for_update(no_key=True).filter(pk=pk))
    upload = _upload(request, pk)
    form = MendForm(request.study, request.POST or None, initial=model_to_dict(upload))
    if form.is_valid():
        with refusals_shown(request):
            mend(upload, **form.cleaned_data)
            return redirect("uploads", request.study.slug)
    standing = next(row for row in standings(request.study) if row.upload == upload)
    if upload.format and not upload.holds_eeg:
        del form.fields["eeg_references"]
        if not upload.eeg_start:
            del form.fields["eeg_start"]
    offset_s = upload.clock_offset_s + 3600 * (standing.shift_h or 0)
    return render(
        request,
        "uploads/upload.html",
        {"upload": upload, "form": form, "standing": standing, "suggested_offset_s": offset_s},
    )


@coordinators_only
def original(request: StudyRequest, pk: int) -> HttpResponseBase:
    upload = _upload(request, pk)
    with refusals_shown(request):
        stream, name = io.BytesIO(stored_file(upload).data), upload.name.rpartition("/")[2]
        record(request, f"Exported the upload {upload.name}")
        return FileResponse(stream, as_attachment=True, filename=name, content_type="application/octet-stream")
    return redirect("upload", request.study.slug, pk)


@coordinators_only
@require_POST
def decide_on_copy(request: StudyRequest, pk: int) -> HttpResponse:
    upload = _upload(request, pk)
    if upload.held == "people" and "split" in request.POST:
        with refusals_shown(request):
            parts = split_by_person(upload).uploads
            record(request, "Split an upload by person")
            messages.success(request, f"{upload.name} is split into {len(parts)} files.")
    elif upload.held and "own" in request.POST:
        with refusals_shown(request):
            mend(upload, **valid(MendForm(request.study, model_to_dict(upload) | {"excluded": False})))
            record(request, f"Let through the upload {upload.name}")
    else:
        leave_out(upload)
    return redirect("uploads", request.study.slug)


@coordinators_only
@require_POST
def delete(request: StudyRequest, pk: int) -> HttpResponse:
    upload = _upload(request, pk)
    discard(upload)
    record(request, f"Deleted the upload {upload.name}")
    messages.success(request, f"{upload.name} is deleted.")
    if Deletion.objects.filter(path=upload.original.name).exists():
        messages.warning(
            request, "Its stored file is not gone yet, as the storage fails. That is tried until it works."
        )
    return redirect("uploads", request.study.slug)


def _upload(request: StudyRequest, pk: int) -> Upload:
    return get_object_or_404(request.study.uploads.select_related("participant"), pk=pk)


def _receive(request: StudyRequest, participant: Participant | None, enrols: bool) -> Receipt:
    """A browser sends bare file names, so the page adds each file's path."""
    sent, paths = request.FILES.getlist("files"), request.POST.getlist("paths")
    try:
        files = list(map(received, sent, paths if len(paths) == len(sent) else [""] * len(sent)))
        before = request.study.participants.count()
        receipt = take_in(request.study, files or [received(None)], participant, enrols)
        if request.study.participants.count() > before:
            match_waiting(request.study)
        return receipt
    except Refusal as refusal:
        return Receipt(problems=[str(refusal)])

from django.http import HttpResponse
from django.shortcuts import redirect

from hotspots.exports.formats import export_for
from hotspots.runs.models import Run
from hotspots.runs.visibility import finished_run, replacement_for
from ingest.privacy.log import download
from ingest.studies.access import StudyRequest, any_member
from ingest.studies.refusals import refusals_shown


@any_member
def export(request: StudyRequest, pk: int, extension: str) -> HttpResponse:
    if newer := replacement_for(request, pk):
        return redirect("export", request.study.slug, newer.pk, extension) if newer.finished else redirect(newer)
    run = finished_run(request, pk)
    with refusals_shown(request):
        return exported(request, run, extension)
    return redirect(run)


def exported(request: StudyRequest, run: Run, extension: str) -> HttpResponse:
    chosen = export_for(extension)
    return download(request, f"{run.study.slug}-run-{run.pk}.{extension}", chosen.write(run), chosen.content_type)

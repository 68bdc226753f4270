from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.clickjacking import xframe_options_exempt
from django.views.decorators.http import require_safe

from analysis.spatial.results.findings import CONFIRMED
from hotspots.geojson import collection
from hotspots.public.models import PublicLink
from hotspots.public.publication import latest_published, link_to
from hotspots.runs.models import Run
from hotspots.runs.visibility import finished_runs
from hotspots.streets.views import streets_in_view
from hotspots.visits.hotspot_visits import stories_of
from ingest.accounts.credentials import site_address
from ingest.privacy.actions import Action
from ingest.privacy.log import record
from ingest.studies.access import StudyRequest, coordinators_only
from ingest.studies.basemap import basemap_for
from ingest.studies.habits import habits_of
from ingest.studies.refusals import refusals_shown


@login_not_required
@require_safe
@xframe_options_exempt
def public_map(request: HttpRequest, token: str) -> HttpResponse:
    """Show the confirmed places that enough people passed, renumbered so that no gap reveals a withheld one."""
    run = _run_behind(token)
    study, fewest = run.study, max(run.study.min_public, run.study.min_participants)
    found = ((story, story.hotspot) for story in stories_of(run))
    stories = [
        story for story, hotspot in found if hotspot.status == CONFIRMED and hotspot.figures.participants >= fewest
    ]
    features = (
        (story.hotspot.outline, {"rank": rank, "status": CONFIRMED}) for rank, story in enumerate(stories, start=1)
    )
    view = {
        "basemap": basemap_for(study) | {"streets": reverse("public-streets", args=[token])},
        "hotspots": collection(features),
    }
    with habits_of(study):
        response = render(request, "public/map.html", {"run": run, "stories": stories, "fewest": fewest, "view": view})
    response["X-Robots-Tag"] = "noindex"
    return response


@login_not_required
@require_safe
def streets(request: HttpRequest, token: str) -> HttpResponse:
    return streets_in_view(request, _run_behind(token).study)


@coordinators_only
def sharing(request: StudyRequest) -> HttpResponse:
    links, runs = PublicLink.objects.filter(run__study=request.study), finished_runs(request).filter(published=True)
    if request.method == "POST":
        with refusals_shown(request):
            if (pk := request.POST.get("revoke", "")).isdecimal():
                links.filter(pk=pk[:18]).delete()
                record(request, Action.REVOKED_PUBLIC_LINK())
            else:
                pk = request.POST.get("run", "")
                link = link_to(runs.filter(pk=pk[:18]).first() if pk.isdecimal() else latest_published(request.study))
                record(request, Action.MADE_PUBLIC_LINK(run=link.run_id))
        return redirect("sharing", request.study.slug)
    base = site_address(request)
    return render(request, "public/sharing.html", {"links": links.order_by("pk"), "runs": runs[:30], "base": base})


def _run_behind(token: str) -> Run:
    run = get_object_or_404(PublicLink, token=token).shown_run
    if not run.published or run.retired:
        raise Http404
    return run

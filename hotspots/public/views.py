from django.contrib.auth.decorators import login_not_required
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.clickjacking import xframe_options_exempt
from django.views.decorators.http import require_safe

from analysis.spatial.results.findings import CONFIRMED
from hotspots.geojson import collection
from hotspots.maps.overlays import streets_named
from hotspots.places.release import released_of
from hotspots.public.models import PublicLink
from hotspots.public.publication import following_link, latest_published, link_to
from hotspots.runs.models import Run
from hotspots.runs.visibility import finished_runs
from hotspots.streets.views import streets_in_view
from hotspots.visits.dossiers import Dossier
from hotspots.visits.hotspot_visits import stories_of, visits_by_place
from ingest.accounts.credentials import site_address
from ingest.privacy.actions import Action
from ingest.privacy.log import record
from ingest.shapes import to_shapely
from ingest.studies.access import StudyRequest, coordinators_only
from ingest.studies.basemap import basemap_for
from ingest.studies.habits import habits_of
from ingest.studies.refusals import refusals_shown


@login_not_required
@require_safe
@xframe_options_exempt
def public_map(request: HttpRequest, token: str) -> HttpResponse:
    link, run = _link_and_run(token)
    study, fewest = run.study, max(run.study.min_public, run.study.min_participants)
    places = _public_places(run, fewest)
    features = (
        (each.shape if each.story else to_shapely(each.point), {"rank": rank, "label": each.label, "look": each.look})
        for rank, each in enumerate(places, start=1)
    )
    view = {
        "basemap": basemap_for(study) | {"streets": reverse("public-streets", args=[token])},
        "hotspots": collection(features),
    }
    context = {
        "run": run,
        "follows": link.follows,
        "is_revised": study.runs.filter(replaced_by=run).exists(),
        "places": [(each, released_of(each.visit)) for each in places],
        "fewest": fewest,
        "has_streets": study.streets.exists(),
        "view": view,
    }
    with habits_of(study):
        response = render(request, "public/map.html", context)
    response["X-Robots-Tag"] = "noindex"
    return response


@login_not_required
@require_safe
def streets(request: HttpRequest, token: str) -> HttpResponse:
    return streets_in_view(request, _link_and_run(token)[1].study)


@login_not_required
@require_safe
def find_street(request: HttpRequest, token: str) -> HttpResponse:
    """Among all streets: those near the trips would tell where people went."""
    return streets_named(request, _link_and_run(token)[1].study.streets.all())


def _public_places(run: Run, fewest: int) -> list[Dossier]:
    """The confirmed hotspots that enough people passed. Other places show without a figure, once they are released."""
    found = [
        Dossier.of(story, run)
        for story in stories_of(run)
        if story.hotspot.status == CONFIRMED
        if min(story.hotspot.figures.participants, getattr(story.hotspot.extra, "people", fewest)) >= fewest
    ]
    visits, shown = visits_by_place(run.study).values(), {each.place for each in found}
    repaired = [each for each in visits if each.is_fixed and each.released and each.known_place not in shown]
    return found + [Dossier(each.known_place, each) for each in repaired]


@coordinators_only
def sharing(request: StudyRequest) -> HttpResponse:
    links = PublicLink.objects.filter(Q(run__study=request.study) | Q(follows=request.study))
    runs = finished_runs(request).filter(published=True)
    if request.method == "POST":
        with refusals_shown(request):
            if (pk := request.POST.get("revoke", "")).isdecimal():
                links.filter(pk=pk[:18]).delete()
                record(request, Action.REVOKED_PUBLIC_LINK())
            elif request.POST.get("run") == "latest":
                following_link(request.study)
                record(request, Action.MADE_FOLLOWING_LINK())
            else:
                pk = request.POST.get("run", "")
                link = link_to(runs.filter(pk=pk[:18]).first() if pk.isdecimal() else latest_published(request.study))
                record(request, Action.MADE_PUBLIC_LINK(run=link.run_id))
        return redirect("sharing", request.study.slug)
    base = site_address(request)
    return render(request, "public/sharing.html", {"links": links.order_by("pk"), "runs": runs[:30], "base": base})


def _link_and_run(token: str) -> tuple[PublicLink, Run]:
    link = get_object_or_404(PublicLink, token=token)
    run = link.shown_run
    if run is None or not run.published or run.retired or run.study.deleted:
        raise Http404
    return link, run

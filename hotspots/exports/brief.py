"""A brief on one page, to hand to a council: of a study, or of one place."""

from analysis.spatial.results.findings import CONFIRMED
from hotspots.exports.paper import inline, passed_on_with, pdf_of, photos_of, pin_of
from hotspots.exports.printed_maps import plain_map
from hotspots.places.description import FollowUp, followed
from hotspots.runs.models import Run
from hotspots.visits.dossiers import Dossier, dossiers_from
from hotspots.visits.hotspot_visits import stories_of
from ingest.studies.habits import habits_of
from ingest.studies.models import Study

_PLACES_TOLD = 4


def study_brief(run: Run) -> bytes:
    """The run's confirmed hotspots, the places that a published check confirmed, and those that were repaired."""
    study, published = run.study, run.study.runs.filter(published=True).exclude(finished=None)
    places = [Dossier.of(story, run) for story in stories_of(run) if story.hotspot.status == CONFIRMED]
    others = dossiers_from(study, published.filter(asks=Run.Asks.SEARCH), published, first=run)
    for each in others if not run.is_filtered else ():
        if each.status == CONFIRMED and each.place not in {listed.place for listed in places}:
            places += [each] * bool(each.answer or (each.visit and each.visit.repaired))
    with habits_of(study):
        told = [
            {
                "dossier": each,
                "photos": photos_of(each, 1),
                "followed": followed(each, study, passed_on_with(run)) if each.visit and each.visit.repaired else None,
            }
            for each in places[:_PLACES_TOLD]
        ]
        context = {
            "study": study,
            "run": run,
            "count": len(places),
            "fixed": sum(each.look == "fixed" for each in places),
            "entries": told,
            "untold": len(places) - len(told),
            "map": inline("png", plain_map(study, list(map(pin_of, places)), 0.4)) if places else "",
        }
        return pdf_of("exports/study_brief.html", context, "brief.css")


def place_brief(study: Study, dossier: Dossier, found: FollowUp | None) -> bytes:
    photos = photos_of(dossier, 1)
    picture = plain_map(study, [pin_of(dossier)], *((0.75, 3.4) if photos else (0.37,)))
    context = {"study": study, "run": dossier.run, "dossier": dossier, "visit": dossier.visit, "followed": found}
    with habits_of(study):
        return pdf_of(
            "exports/place_brief.html", context | {"photos": photos, "map": inline("png", picture)}, "brief.css"
        )

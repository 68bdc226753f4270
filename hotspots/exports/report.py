"""The PDF report: the answer on its first page, then the places, and an appendix for the rest."""

from typing import Any

from analysis.messages import wording_of
from analysis.spatial.results.findings import CONFIRMED, Hotspot
from analysis.spatial.sentences import Note
from hotspots.exports.paper import inline, passed_on_with, pdf_of, photos_of, pin_of
from hotspots.exports.printed_maps import printed_map
from hotspots.maps.layers import SEGMENTS
from hotspots.maps.surfaces import drawable, layers_of
from hotspots.places.description import described, followed
from hotspots.runs.models import Run
from hotspots.visits.dossiers import Dossier
from hotspots.visits.hotspot_visits import stories_of, worth_a_visit
from ingest.studies.habits import habits_of

# What only somebody who repeats the run needs. The run's page and the GeoJSON have it.
_TECHNICAL = (Note.METHOD, Note.CONFIRMATION, Note.CANDIDATES, Note.PROJECTION, Note.RADII, Note.LAG)


def report(run: Run) -> bytes:
    """Return the PDF, with an entry for each confirmed hotspot and each candidate that has a visit."""
    with habits_of(run.study):
        return _report(run)


def _report(run: Run) -> bytes:
    stories, found, layer = stories_of(run), drawable(run), layers_of(run).get("rate")
    listed, segments = [Dossier.of(story, run) for story in worth_a_visit(stories)], list(run.shown_segments())
    entered = [each for each in listed if each.visit or each.status == CONFIRMED]

    def picture(aspect: float, around: Hotspot | None = None) -> str:
        if found is None or layer is None:
            return ""
        pins = list(map(pin_of, entered))
        return inline("png", printed_map(run.study, found.surface, layer, pins, aspect, around, segments))

    context = {
        "study": run.study,
        "run": run,
        "layer": SEGMENTS if segments else layer,
        "candidates": [each for each in listed if each not in entered],
        "candidate_count": sum(story.hotspot.status != CONFIRMED for story in stories),
        "overview": picture(0.6),
        "entries": [
            {
                "dossier": each,
                "map": picture(0.62, each.story.hotspot),
                "photos": photos_of(each),
                **_closer_look(run, each),
            }
            for each in entered
            if each.story
        ],
        "notes": [note for note in run.coded_notes if wording_of(note) not in _TECHNICAL],
    }
    return pdf_of("exports/report.html", context)


def _closer_look(run: Run, dossier: Dossier) -> dict[str, Any]:
    assert dossier.story
    is_repaired = dossier.visit and dossier.visit.repaired
    found = followed(dossier, run.study, passed_on_with(run)) if is_repaired else None
    return described(run.hotspots.get(rank=dossier.story.hotspot.rank)) | {"followed": found}

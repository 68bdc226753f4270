"""The PDF report."""

import base64
import warnings
from typing import Any

from django.conf import settings
from django.db.models import Q
from django.template.loader import render_to_string

from analysis.errors import Refusal
from analysis.spatial.results.findings import CONFIRMED, Hotspot
from hotspots.exports.printed_maps import printed_map
from hotspots.maps.layers import SEGMENTS
from hotspots.maps.surfaces import drawable, layers_of
from hotspots.places.description import described, follow_up
from hotspots.runs.models import Run
from hotspots.visits.hotspot_visits import stories_of, worth_a_visit
from hotspots.visits.photos import bare_jpeg
from hotspots.visits.stories import Story
from ingest.formats.core.contents import File
from ingest.studies.habits import habits_of

PHOTO_SIDE_PX = 900


def report(run: Run) -> bytes:
    """Return the PDF, with a page for each confirmed hotspot and each candidate that has a visit."""
    with habits_of(run.study):
        return _report(run)


def _report(run: Run) -> bytes:
    try:
        from weasyprint import CSS, HTML
        from weasyprint.urls import URLFetcher
    except OSError:
        raise Refusal("Reports need the Pango library, which is missing. On Debian it is libpangoft2-1.0-0.") from None

    stories, found, layer = stories_of(run), drawable(run), layers_of(run).get("rate")
    confirmed = [story for story in stories if story.hotspot.status == CONFIRMED]
    listed, segments = worth_a_visit(stories), list(run.shown_segments())
    hotspots = [story.hotspot for story in listed]

    def picture(aspect: float, around: Hotspot | None = None) -> str:
        if found is None or layer is None:
            return ""
        with warnings.catch_warnings(action="ignore"):  # Warnings about glyphs that the map's font lacks
            return _inline("png", printed_map(run.study, found.surface, layer, hotspots, aspect, around, segments))

    context = {
        "study": run.study,
        "run": run,
        "layer": SEGMENTS if segments else layer,
        "confirmed": confirmed,
        "candidate_count": len(stories) - len(confirmed),
        "listed": listed,
        "overview": picture(0.66),
        "pages": [
            {"story": story, "map": picture(0.8, story.hotspot), "photos": _photos(story), **_closer_look(run, story)}
            for story in listed
            if story.visit or story.hotspot.status == CONFIRMED
        ],
    }
    page = render_to_string("exports/report.html", context)
    style = CSS(string=(settings.ASSETS / "static/css/report.css").read_text())
    return bytes(HTML(string=page, url_fetcher=URLFetcher(allowed_protocols={"data"})).write_pdf(stylesheets=[style]))


def _closer_look(run: Run, story: Story) -> dict[str, Any]:
    """Return the description and repair follow-up for a hotspot's page.

    A report is passed on to others, so the follow-up uses only the trips of this run and of published runs.
    """
    hotspot, visit = run.hotspots.get(rank=story.hotspot.rank), story.visit
    seen = run.study.runs.filter(Q(published=True) | Q(pk=run.pk), asks=Run.Asks.SEARCH).exclude(finished=None)
    return described(hotspot) | {"followed": follow_up(hotspot, visit, seen) if visit and visit.repaired else None}


def _photos(story: Story) -> list[str]:
    photos = story.visit.photos.all() if story.visit else []
    return [_inline("jpeg", bare_jpeg(File("A photo", photo.jpeg()), PHOTO_SIDE_PX)) for photo in photos]


def _inline(kind: str, data: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"

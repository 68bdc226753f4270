"""The `run` job: find the hotspots and store them."""

from dataclasses import asdict
from datetime import UTC, datetime

import numpy as np
from django.contrib.gis.geos import Point
from django.db import transaction
from django.utils import timezone

from analysis.arrays import Progress
from analysis.geodesy import WGS84, to_degrees
from analysis.signals.advice import advice_on
from analysis.spatial.findings import Findings
from analysis.spatial.run import find_hotspots
from analysis.spatial.segments import Street, named_after_streets, rank_segments
from analysis.spatial.selection import Selection
from hotspots.runs.launching import check_run_size, trips_of
from hotspots.runs.models import Hotspot, Run, RunSurface, Segment
from hotspots.streets.layer import STREET_MARGIN_DEGREES as STREET_MARGIN_DEGREES
from hotspots.streets.layer import lines_to_match, streets_around
from ingest.jobs.working import Postponed
from ingest.privacy.zones import hidden_areas, outside
from ingest.shapes import to_django, to_shapely
from ingest.trips.edition import current_edition
from ingest.trips.models import LOSSES
from ingest.trips.storing import windows_of
from ingest.trips.upgrading import is_upgrading, of_one_edition

_NOT_SCORED_AGAIN = "Left out the trips that could not be scored again after an upgrade. Their uploads say why."


def execute_run(run_id: int, progress: Progress) -> None:
    run = Run.objects.select_related("study").filter(pk=run_id, finished=None, retired="").first()
    if run is None:
        return
    if is_upgrading(run.study):
        raise Postponed
    check_run_size(run)
    trips = list(of_one_edition(trips_of(run)).values_list("pk", "participant_id", "code", "source", "detector"))
    windows = windows_of(trips_of(run).filter(pk__in=[trip[0] for trip in trips]), run.kind)
    windows = outside(hidden_areas(run.study), windows)
    findings = find_hotspots(windows, run.question, progress, lines_to_match(run.study, windows))
    streets = _streets_near(run, findings.selection)
    hotspots = named_after_streets(findings.hotspots, streets, findings.selection.epsg)
    segments = rank_segments(findings.selection, streets, run.question.timezone) if streets else []
    run.trips = [trip[1:4] for trip in trips]
    run.detector = ", ".join(sorted({trip[4] for trip in trips}))[:200]
    _describe(run, findings)
    run.notes = findings.notes + _notes_on_trips(run, [trip[0] for trip in trips])
    with transaction.atomic():
        progress(1)  # The last chance to be cancelled.
        run.save(update_fields=[field.name for field in Run._meta.fields if field.name not in ("id", "published")])
        if findings.surface is not None:
            RunSurface.objects.create(run=run, data=findings.surface.to_bytes())
        Hotspot.objects.bulk_create(
            Hotspot(
                run=run,
                peak=Point(hotspot.lon, hotspot.lat, srid=WGS84),
                outline=to_django(hotspot.outline),
                **{
                    name: getattr(hotspot, name)
                    for name in ("rank", "status", "p_value", "doubt", "z_score", "street", "radius_m")
                },
                **asdict(hotspot.figures),
            )
            for hotspot in hotspots
        )
        Segment.objects.bulk_create(
            Segment(
                run=run,
                rank=rank,
                street=segment.street,
                line=to_django(segment.line),
                least_ratio=segment.least_ratio,
                **asdict(segment.figures),
            )
            for rank, segment in enumerate(segments, start=1)
        )


def _describe(run: Run, findings: Findings) -> None:
    sample = findings.selection.sample
    run.finished = timezone.now()
    run.summary = findings.summary
    run.chance_candidates, run.detectable_ratio = findings.chance_candidates, findings.detectable_ratio
    run.windows, run.stress_windows = len(sample), int(sample.stress.sum())
    run.trip_count, run.participants = len(sample.trip_bounds) - 1, len(np.unique(sample.participant))
    if len(sample):
        run.first_window, run.last_window = (
            datetime.fromtimestamp(end, UTC) for end in (sample.time.min(), sample.time.max())
        )


def _notes_on_trips(run: Run, read: list[int]) -> list[str]:
    advice = advice_on(trips_of(run).filter(pk__in=read).values_list(*LOSSES))
    is_short = trips_of(run).exclude(pk__in=read).exclude(edition=current_edition()).exists()
    return [advice] * bool(advice) + [_NOT_SCORED_AGAIN] * is_short


def _streets_near(run: Run, selection: Selection) -> list[Street]:
    if not len(selection.sample):
        return []
    lat, lon = to_degrees(selection.sample.x[::5], selection.sample.y[::5], selection.epsg)
    return [(street.name, to_shapely(street.line)) for street in streets_around(run.study, lat, lon)]

"""Decide which regions are confirmed, and rank them."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np
import shapely

from analysis.arrays import Floats
from analysis.messages import say
from analysis.spatial.geometry.shapes import shape_in_degrees
from analysis.spatial.inputs.settings import ALPHA, Settings
from analysis.spatial.methods.episodes import UNCORRECTED_SCORE
from analysis.spatial.results.extra import PassCounter, extra_of
from analysis.spatial.results.figures import Census
from analysis.spatial.results.findings import CANDIDATE, CONFIRMED, Hotspot
from analysis.spatial.scans.null_maxima import corrected_p
from analysis.spatial.scans.scan import Proposal
from analysis.spatial.significance.regions import Region
from analysis.spatial.significance.sharing import p_without_strongest, shared

BY_CHANCE = say("Chance alone gives such a place somewhere on the map too often.")
TOO_FEW_PEOPLE = say("The excess rests on too few people, and may be a personal habit.")


def judge(
    regions: list[Region],
    proposal: Proposal,
    maxima: Floats,
    settings: Settings,
    radius_m: float,
    epsg: int,
    rng: np.random.Generator,
    alibis: Sequence[str] = (),
) -> list[Hotspot]:
    """Turn regions into ranked hotspots. `alibis` has, for each region, the confounder that explains it, if any."""
    scan, needed = proposal.scan, settings.min_stressed_participants
    # The test weighs evidence, but the reported figures count episodes, which readers understand.
    census = Census(scan.sample, scan.marks if scan.strengths is None else scan.sample.onset, settings.timezone)
    outlines = _apart([region.outline(scan.grid.cell_m, radius_m) for region in regions])
    figures = [census.figures(census.within(outline)) for outline in outlines]
    p_values = [corrected_p(region.score, maxima) for region in regions]
    doubts = [(alibi or BY_CHANCE) if p_value > ALPHA else "" for p_value, alibi in zip_longest(p_values, alibis)]
    passed = [number for number, doubt in enumerate(doubts) if not doubt]
    rest = [
        p_without_strongest(*regions[number].found_by or (scan, regions[number].peak), needed - 1, rng)
        if needed > 1
        else 0.0
        for number in passed
    ]
    for number, is_shared in zip(passed, shared(rest), strict=True):
        if not is_shared or figures[number].stressed_participants < needed:
            doubts[number] = TOO_FEW_PEOPLE
    z_scores = proposal.layers.get("z_score")
    hotspots, counter, threshold = [], PassCounter(scan, census), float(np.quantile(maxima, 1 - ALPHA))
    for rank, number in enumerate(sorted(range(len(regions)), key=lambda number: bool(doubts[number])), start=1):
        peak = shape_in_degrees(shapely.Point(regions[number].peak), epsg)
        bar = threshold if p_values[number] <= ALPHA else UNCORRECTED_SCORE
        picked_at = min(bar / max(regions[number].score, 1e-9), 1)
        extra = extra_of(counter.passes_of(outlines[number]), picked_at)
        hotspots.append(
            Hotspot(
                rank=rank,
                status=CANDIDATE if doubts[number] else CONFIRMED,
                p_value=p_values[number],
                lon=peak.x,
                lat=peak.y,
                outline=shapely.orient_polygons(shape_in_degrees(outlines[number], epsg)),
                figures=figures[number],
                doubt=doubts[number],
                extra=extra and extra.agreeing_with(not doubts[number]),
                radius_m=regions[number].radius_m or radius_m,
                z_score=None if z_scores is None else round(float(np.nanmax(z_scores[regions[number].cells])), 2),
            )
        )
    return hotspots


def _apart(outlines: list[shapely.Polygon]) -> list[shapely.Polygon]:
    """Cut each overlap out of the later outline, so that no window counts twice."""
    trimmed = list(outlines)
    for later, earlier in shapely.STRtree(outlines).query(np.array(outlines, dtype=object), "overlaps").T:
        if earlier < later and not (rest := trimmed[later].difference(outlines[earlier])).is_empty:
            trimmed[later] = max(shapely.get_parts(rest), key=shapely.area)
    return trimmed

"""Tell whether a named place lies on one that an earlier search picked for being high.

The trips that picked a place would confirm it too easily, so a check tests it only on later ones.
"""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

import numpy as np
import shapely

from analysis.geodesy import utm_epsg
from analysis.messages import say
from analysis.spatial.geometry.shapes import shape_in_metres
from analysis.spatial.results.findings import CONFIRMED
from hotspots.runs.models import Hotspot, Run
from ingest.shapes import to_django, to_shapely

ONLY_NEWER_TRIPS = say("A search had picked this place, so only the trips since then count.")
CANNOT_CONFIRM = say(
    "A search picked this place for being high, so the same trips cannot confirm it. Check it on newer trips."
)
NO_SECOND_PROOF = say("Confirmed already by a search of these trips. The check is no second proof.")
_REACH_M = 15
# A long street or a park holds some candidate by chance, and was not named for that.
_LEAST_SHARE = 0.2


@dataclass(frozen=True)
class Pick:
    """`until` is the search's last window, in Unix seconds."""

    hotspot_id: int
    is_confirmed: bool
    until: float


def picks_for(check: Run, searches: Iterable[Run]) -> list[dict[str, object] | None]:
    """For each place of the check. A place keeps what held when it was first named, whatever searches follow."""
    first_named, ids = dict[str, dict[str, object] | None](), [run.pk for run in searches]
    for subject, picks in check.study.runs.filter(picks__isnull=False).values_list("subject", "picks"):
        first_named |= {shape: pick for (_, shape), pick in zip(subject, picks or [], strict=True)}
    for shape in {shape for _, shape in check.subject} - first_named.keys():
        pick = _pick_at(shapely.from_wkt(shape), ids)
        first_named[shape] = asdict(pick) if pick else None
    return [first_named[shape] for _, shape in check.subject]


def _pick_at(shape: shapely.Geometry, run_ids: Sequence[int]) -> Pick | None:
    middle, near_degrees = shape.centroid, 0.001
    epsg = utm_epsg(np.array([middle.y]), np.array([middle.x]))
    near = Hotspot.objects.filter(run__in=run_ids, outline__dwithin=(to_django(shape), near_degrees))
    found = []
    for pk, outline, status, until in near.values_list("pk", "outline", "status", "run__last_window"):
        named, picked = (shape_in_metres(each, epsg).buffer(_REACH_M) for each in (shape, to_shapely(outline)))
        if until and (named & picked).area >= _LEAST_SHARE * named.area:
            found.append(Pick(pk, status == CONFIRMED, until.timestamp()))
    return max(found, key=lambda pick: (pick.until, pick.is_confirmed, pick.hotspot_id), default=None)

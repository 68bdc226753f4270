"""Labels from button presses, and from a controlled route (G. Lee 2022, section 5.3.1)."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import shapely

from analysis.arrays import Bools, any_around, stretches
from analysis.stress.training_data.labels import CALM, Label
from analysis.trips import WINDOW_S, ScoredTrip

# Skin responds late and recovers slowly, so this long after a stressor is labelled neither stress nor calm.
RECOVERY_S = 20


def labels_from_presses(
    trip: ScoredTrip, presses: Sequence[int], before_s: int, after_s: int, rest_is_calm: bool
) -> list[Label]:
    """`presses` are seconds into the trip.

    A trip without any gets no labels: its wearer may have forgotten to press.
    """
    pressed = np.isin(np.arange(len(trip)), presses)
    stress = any_around(pressed, after_s, before_s)
    calm = ~any_around(stress, 3 * RECOVERY_S, RECOVERY_S) & rest_is_calm & pressed.any()
    return _labels(trip, stress, "stress") + _labels(trip, calm, CALM)


def labels_from_route(
    trip: ScoredTrip, areas: Mapping[str, shapely.Polygon], stressful: Collection[str]
) -> list[Label]:
    """Passes of the stressors that troubled this person are stress, and the rest of the route is calm."""
    passes = {
        name: any_around(shapely.contains_xy(area, trip.lon, trip.lat), WINDOW_S, 0) for name, area in areas.items()
    }
    anywhere = np.any([np.zeros(len(trip), bool), *passes.values()], axis=0)
    if not anywhere.any():
        return []
    stress = np.any([np.zeros(len(trip), bool), *(passes[name] for name in stressful)], axis=0)
    on_route = any_around(anywhere, len(trip), 60) & any_around(anywhere, 60, len(trip))
    found = [label for name in stressful for label in _labels(trip, passes[name], "stress")]
    return found + _labels(trip, on_route & ~any_around(stress, RECOVERY_S, 0), CALM)


def _labels(trip: ScoredTrip, seconds: Bools, kind: str) -> list[Label]:
    spans = (trip.start + stretches(seconds)).tolist()
    return [Label(trip.participant, start, end, kind) for start, end in spans if end - start >= WINDOW_S]

"""Remove EEG artifacts in blocks of a minute. A cap shifts on the head, so each block needs its own unmixing."""

import math
from collections.abc import Callable

import numpy as np

from analysis.arrays import Floats, Progress, bridged, no_progress

BLOCK_S = 60
FADE_S = 5
SHORTEST_S = 2


def without(
    artifact_in: Callable[[Floats], Floats], values: Floats, rate_hz: float, progress: Progress = no_progress
) -> Floats:
    """Subtract the artifact that `artifact_in` finds in each block. Blocks are cross-faded, and gaps stay NaN."""
    fade = round(FADE_S * rate_hz)
    blocks = max(1, math.floor(len(values) / (BLOCK_S * rate_hz) + 0.5))
    ends, clean = np.linspace(0, len(values), blocks + 1).astype(int), values.copy()
    for number in range(blocks):
        first, stop = max(ends[number] - fade, 0), min(ends[number + 1] + fade, len(values))
        block, weight = values[first:stop].astype(float), np.ones(stop - first)
        if number > 0:
            weight[: 2 * fade] = np.linspace(0, 1, 2 * fade)
        if number < blocks - 1:
            weight[-2 * fade :] = np.linspace(1, 0, 2 * fade)
        if np.isfinite(block).any(axis=1).sum() >= SHORTEST_S * rate_hz:
            clean[first:stop] -= weight[:, None] * artifact_in(np.apply_along_axis(bridged, 0, block))
        progress((number + 1) / blocks)
    return clean


def live_columns(block: Floats, among: list[int]) -> list[int]:
    """The columns that are not constant. A stuck channel would make every covariance matrix singular."""
    return [column for column in among if np.ptp(block[:, column]) > 1e-6]

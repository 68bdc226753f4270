"""Find the warm-up: the first minutes of trips, which a run leaves out.

Skin responds to the band being put on, and trips start at the same few doors, which would become false hotspots.
"""

import numpy as np

from analysis.arrays import Bools
from analysis.spatial.inputs.sample import Sample

STEP_S = 30
LONGEST_S = 600


def warm_up_s(sample: Sample, marks: Bools) -> int:
    """For how many seconds the trips, pooled, start with a higher rate of stress than they have later."""
    if not marks.any():
        return 0
    # Marks come in runs, so divide by the mean run length to get counts with Poisson variance.
    run_length = marks.sum() / max(1, (marks & ~np.roll(marks, 1)).sum())
    step = np.minimum(sample.elapsed_s // STEP_S, LONGEST_S // STEP_S).astype(int)
    shape = (sample.trip.max() + 1, LONGEST_S // STEP_S + 1)
    slot = np.ravel_multi_index((sample.trip, step), shape)
    windows = np.bincount(slot, minlength=shape[0] * shape[1]).reshape(shape)
    marked = np.bincount(slot, marks, minlength=windows.size).reshape(shape) / run_length
    for first in range(shape[1] - 1):
        rate = marked[:, first:].sum(axis=1) / np.maximum(windows[:, first:].sum(axis=1), 1)
        # The z-score needed: the first step takes clear evidence, and later ones only a fading excess.
        needed = 1.0 if first else 2.0
        spans = [slice(first, first + 1), slice(first, first + 2)]
        pairs = [(marked[:, span].sum(), rate @ windows[:, span].sum(axis=1)) for span in spans]
        excess = [(observed - expected) / np.sqrt(expected + 1e-9) for observed, expected in pairs]
        if not (excess[0] > needed or (excess[0] > needed / 2 and excess[1] > needed + 0.5)):
            return first * STEP_S
    return LONGEST_S

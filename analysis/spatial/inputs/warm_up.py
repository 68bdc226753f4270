"""Skin responds to the band being put on, and trips start at the same few doors."""

import numpy as np

from analysis.arrays import Bools
from analysis.spatial.inputs.sample import Sample

STEP_S = 30
LONGEST_S = 600


def warm_up_s(sample: Sample, marks: Bools) -> int:
    """How long the trips, taken together, start with more stress than they go on with."""
    if not marks.any():
        return 0
    # Marks come in runs, and vary as much as a count of runs would.
    run_length = marks.sum() / max(1, (marks & ~np.roll(marks, 1)).sum())
    step = np.minimum(sample.elapsed_s // STEP_S, LONGEST_S // STEP_S).astype(int)
    shape = (sample.trip.max() + 1, LONGEST_S // STEP_S + 1)
    slot = np.ravel_multi_index((sample.trip, step), shape)
    windows = np.bincount(slot, minlength=shape[0] * shape[1]).reshape(shape)
    marked = np.bincount(slot, marks, minlength=windows.size).reshape(shape) / run_length
    for first in range(shape[1] - 1):
        rate = marked[:, first:].sum(axis=1) / np.maximum(windows[:, first:].sum(axis=1), 1)
        # The first step asks for clear evidence; after it, a fading excess is enough to go on.
        needed = 1.0 if first else 2.0
        spans = [slice(first, first + 1), slice(first, first + 2)]
        pairs = [(marked[:, span].sum(), rate @ windows[:, span].sum(axis=1)) for span in spans]
        excess = [(observed - expected) / np.sqrt(expected + 1e-9) for observed, expected in pairs]
        if not (excess[0] > needed or (excess[0] > needed / 2 and excess[1] > needed + 0.5)):
            return first * STEP_S
    return LONGEST_S

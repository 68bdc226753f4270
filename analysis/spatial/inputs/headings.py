"""Which way the streets run, from the trips alone."""

import numpy as np

from analysis.arrays import Ints
from analysis.spatial.inputs.sample import Sample

_GROUPS = 3
_HEADING_REACH = 12


def heading_groups(sample: Sample) -> list[Ints]:
    """Two groupings of the windows by axis of travel, in bins of 60°.

    They are offset by half a bin, so that at least one keeps a street in a single group.
    """
    east, north, _ = sample.travel(_HEADING_REACH)
    turned = np.arctan2(north, east) / np.pi * _GROUPS
    return [np.floor(turned + shift).astype(int) % _GROUPS for shift in (0, 0.5)]

"""Which way the streets run, from the trips alone."""

import numpy as np

from analysis.arrays import Ints
from analysis.spatial.inputs.sample import Sample

_GROUPS = 3
_HEADING_REACH = 12


def heading_groups(sample: Sample) -> list[Ints]:
    """Two ways to sort the windows by the line along which they move, 60° a group. A street is whole in one of them."""
    east, north, _ = sample.travel(_HEADING_REACH)
    turned = np.arctan2(north, east) / np.pi * _GROUPS
    return [np.floor(turned + shift).astype(int) % _GROUPS for shift in (0, 0.5)]

"""What the three methods have in common: marked windows, summed under a kernel, cell by cell."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from analysis.arrays import Bools, Floats, Ints
from analysis.spatial.geometry.grid import Grid
from analysis.spatial.inputs.sample import Sample
from analysis.spatial.scans.rotation import Rotation

# Added to both counts, so that two chance episodes on a quiet path do not top the whole map.
PRIOR_COUNT = 0.3


@dataclass(frozen=True)
class Scan:
    """A cell's sum is that of `weights[visited cell]` times the kernel, over the marked windows.

    `trip_weights` has a value for each of the sample's trips; without it, all count the same. `strengths` has a
    value for each window, and goes with its mark wherever a rotation takes that. Without a `rotation`, the null
    rolls whole trips.
    """

    sample: Sample
    grid: Grid
    marks: Bools
    weights: Floats
    kernel: Floats
    tested: Bools
    trip_weights: Floats | None = None
    strengths: Floats | None = None
    rotation: Rotation | None = None

    @cached_property
    def marked(self) -> Ints:
        return np.flatnonzero(self.marks)

    @cached_property
    def null(self) -> Rotation:
        return self.rotation or Rotation.even(self.sample.trip_bounds, self.marked)

    @property
    def amounts(self) -> Floats | Bools:
        """For each window, what its mark amounts to."""
        return self.marks if self.strengths is None else self.strengths

    @cached_property
    def usual(self) -> Floats:
        return self.null.usual(self.amounts)

    @cached_property
    def mark_worth(self) -> Floats:
        """For each mark. No rotation changes it, as a mark stays on its trip."""
        return self.worth[self.marked] * self.amounts[self.marked]

    @cached_property
    def worth(self) -> Floats:
        """For each window, the weight of its trip."""
        if self.trip_weights is None:
            return np.ones(len(self.sample))
        return self.trip_weights.repeat(np.diff(self.sample.trip_bounds))

    @cached_property
    def expected(self) -> Floats:
        """Each cell's mean sum under the rotation null."""
        return self.expected_of(self.worth)

    def expected_of(self, worth: Floats, amounts: Floats | Bools | None = None) -> Floats:
        usual = self.usual if amounts is None else self.null.usual(amounts)
        return self.grid.spread(self.grid.totals(usual * worth) * self.weights, self.kernel)

    def counts(self, marked: Ints) -> Floats:
        """For each visited cell, the worth of the marks that it holds, if they were on these windows."""
        worth = self.worth[marked] if self.strengths is None else self.mark_worth
        return np.bincount(self.grid.home[marked], worth, len(self.weights)).astype(float)

    def sums(self, marked: Ints) -> Floats:
        return self.grid.spread(self.counts(marked) * self.weights, self.kernel)


@dataclass(frozen=True)
class Proposal:
    """A method's answer before correction.

    `pick` is its own test: from the marked windows to the hot cells. `unit` is how much one
    episode adds to a cell's sum, or None to have it measured. `layers` have a value per cell.
    """

    scan: Scan
    pick: Callable[[Ints], Bools]
    unit: Floats | None = None
    layers: dict[str, Floats] = field(default_factory=dict)


def log_likelihood_ratio(observed: Floats, expected: Floats) -> Floats:
    """Poisson evidence that the rate is above the expected one; 0 where it is not."""
    observed = np.maximum(observed, expected)
    return np.asarray(observed * np.log(observed / expected) - observed + expected)


def cell_scores(sums: Floats, expected: Floats, unit: Floats | float) -> Floats:
    return log_likelihood_ratio(sums / unit + PRIOR_COUNT, expected / unit + PRIOR_COUNT)

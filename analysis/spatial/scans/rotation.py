"""Rotation: the circular shift that the permutation test applies to the marks (see `scan`).

Each trip is cut into blocks, and a rotation shifts each block's marks by a random offset, wrapping around at its end.
The shift is measured in slots. A block has as many slots as windows, but a window gets more of them where episodes are
likelier regardless of place. So shifted marks land on stops as often as real marks do.
"""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Bools, Floats, Ints, block_mean

_LONGEST_RUN = 120


@dataclass(frozen=True)
class Rotation:
    """The mapping between slots and windows. Block k has both from `bounds[k]` up to `bounds[k + 1]`.

    `window_of` gives each slot's window. Consecutive marks move together: for each mark, `slot` is where its run
    starts, and `lag` how many windows later it lies. `density` is how often rotations mark each window, relative to the
    mean of its block.
    """

    bounds: Ints
    window_of: Ints
    slot: Ints
    lag: Ints
    density: Floats

    @classmethod
    def even(cls, bounds: Ints, marked: Ints) -> "Rotation":
        """A plain circular shift, with one slot per window."""
        windows = int(bounds[-1])
        return cls(
            bounds, np.arange(windows, dtype=np.int32), marked, np.zeros_like(marked), np.broadcast_to(1.0, windows)
        )

    @classmethod
    def paced(cls, bounds: Ints, marked: Ints, rate: Floats, rng: np.random.Generator) -> "Rotation":
        """Give each window slots in proportion to `rate`: how often runs of marks start there, on any scale."""
        share = rate / block_mean(bounds, rate)
        ends, window = np.cumsum(share), np.arange(bounds[-1])
        block = np.searchsorted(bounds, marked, side="right") - 1
        starts_run = (np.diff(marked, prepend=-2) > 1) | (marked == bounds[block])
        run = np.cumsum(starts_run) - 1
        first = marked[starts_run]
        slot = (ends[first] - rng.random(len(first)) * share[first]).astype(int)[run]
        lag = marked - first[run]
        window_of = np.searchsorted(ends, window + 0.5).astype(np.int32)
        density = np.convolve(share, np.bincount(lag, minlength=1)[:_LONGEST_RUN] + 1e-9)[: len(share)]
        return cls(
            bounds,
            window_of,
            slot.clip(bounds[block], bounds[block + 1] - 1),
            lag,
            density / block_mean(bounds, density),
        )

    @property
    def block(self) -> Ints:
        """The block of each mark."""
        return np.searchsorted(self.bounds, self.slot, side="right") - 1

    def moved(self, offsets: Ints, marks: Ints | slice = slice(None)) -> Ints:
        """The windows on which these marks land when shifted by `offsets` slots."""
        slot = self.slot[marks]
        block = np.searchsorted(self.bounds, slot, side="right") - 1
        first, length = self.bounds[block], self.bounds[block + 1] - self.bounds[block]
        start = self.window_of[first + (slot - first + offsets) % length]
        return np.asarray(first + (start - first + self.lag[marks]) % length)

    def usual(self, amounts: Floats | Bools) -> Floats:
        """For each window, its expected amount under the null: the mean over all rotations."""
        return block_mean(self.bounds, amounts) * self.density

"""How the null moves a sample's marks: round and round within blocks of a trip, on a clock of their own.

That clock has a slot for each window of a block, but spends more of them where episodes are likelier whatever the
place. So a mark is moved to a stop as often as stops have marks.
"""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Bools, Floats, Ints, block_mean

_LONGEST_RUN = 120


@dataclass(frozen=True)
class Rotation:
    """Block k has the windows, and the slots, from `bounds[k]` up to `bounds[k + 1]`.

    A run of marks moves as one: each lies `lag` windows after the start of its run, which is in `slot`.
    `density` is how often a window is marked, against the mean of its block.
    """

    bounds: Ints
    window_of: Ints
    slot: Ints
    lag: Ints
    density: Floats

    @classmethod
    def even(cls, bounds: Ints, marked: Ints) -> "Rotation":
        """Plain rolling."""
        windows = int(bounds[-1])
        return cls(
            bounds, np.arange(windows, dtype=np.int32), marked, np.zeros_like(marked), np.broadcast_to(1.0, windows)
        )

    @classmethod
    def paced(cls, bounds: Ints, marked: Ints, rate: Floats, rng: np.random.Generator) -> "Rotation":
        """`rate` is that at which runs start in each window, on any scale."""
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
        """Of each mark."""
        return np.searchsorted(self.bounds, self.slot, side="right") - 1

    def moved(self, offsets: Ints, marks: Ints | slice = slice(None)) -> Ints:
        """The windows on which these marks land, each moved on by its offset."""
        slot = self.slot[marks]
        block = np.searchsorted(self.bounds, slot, side="right") - 1
        first, length = self.bounds[block], self.bounds[block + 1] - self.bounds[block]
        start = self.window_of[first + (slot - first + offsets) % length]
        return np.asarray(first + (start - first + self.lag[marks]) % length)

    def usual(self, amounts: Floats | Bools) -> Floats:
        """For each window, its mean amount over the rotations."""
        return block_mean(self.bounds, amounts) * self.density

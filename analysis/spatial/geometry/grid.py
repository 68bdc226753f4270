"""A sparse grid: only the cells that windows fall in or reach with their kernel exist."""

from dataclasses import dataclass

import numba
import numpy as np

from analysis.arrays import Floats, Ints

# A cell's key is row * ROW + column, both shifted to be positive. Sorted keys run along rows.
ROW = 1 << 31
SHIFT = 1 << 30


def cell_keys(x: Floats, y: Floats, cell_m: float) -> Ints:
    column, row = (np.floor(axis / cell_m).astype(np.int64) + SHIFT for axis in (x, y))
    return row * ROW + column


def cell_centres(keys: Ints, cell_m: float) -> tuple[Floats, Floats]:
    return (keys % ROW - SHIFT + 0.5) * cell_m, (keys // ROW - SHIFT + 0.5) * cell_m


def find_cells(keys: Ints, wanted: Ints) -> Ints:
    """The index of each wanted key among the sorted `keys`, or -1."""
    if not len(keys):
        return np.full(wanted.shape, -1)
    index = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    return np.where(keys[index] == wanted, index, -1)


def distances_m(cell_m: float, radius_m: float) -> Floats:
    """A square of cells that holds the radius, with each cell's distance from the middle one."""
    reach = int(radius_m / cell_m + 1e-9)
    offsets = np.arange(-reach, reach + 1) * cell_m
    return np.hypot(*np.meshgrid(offsets, offsets))


def quartic(cell_m: float, radius_m: float) -> Floats:
    """Kernel weights: 1 in the middle, 0 at the radius."""
    return np.maximum(1 - (distances_m(cell_m, radius_m) / radius_m) ** 2, 0) ** 2


def disc(cell_m: float, radius_m: float) -> Floats:
    return (distances_m(cell_m, radius_m) <= radius_m + 1e-9).astype(float)


@dataclass(frozen=True)
class Grid:
    """The cells that hold a window (the visited cells), and those within the kernel's reach of them.

    `home` is each window's index into `visited`, and `visited` each visited cell's index into `keys`.

    Row r of the kernel around visited cell v is a contiguous run of `keys`, centred on `middles[v, r]`. So convolving
    takes a few short loops, with no search.
    """

    cell_m: float
    keys: Ints
    home: Ints
    visited: Ints
    middles: Ints

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def cell_of_window(self) -> Ints:
        """Each window's index into `keys`."""
        return np.asarray(self.visited[self.home])

    def totals(self, values: Floats | None = None) -> Floats:
        """For each visited cell, the sum of its windows' values, or their count."""
        return np.bincount(self.home, values, minlength=len(self.visited)).astype(float)

    def spread(self, totals: Floats, kernel: Floats) -> Floats:
        """For each cell, the kernel-weighted sum over the visited cells around it."""
        return _spread(totals, self.rows_for(kernel), kernel, half_widths(kernel), len(self))

    def count_distinct(self, owner: Ints, kernel: Floats) -> Ints:
        """For each cell, how many different owners have a window under the kernel."""
        pairs = np.sort(owner.astype(np.int64) * len(self.visited) + self.home)  # Ten times as fast as np.unique
        owners, cells = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], len(self.visited))
        return _count_distinct(owners, cells, self.rows_for(kernel), half_widths(kernel), len(self))

    def rows_for(self, kernel: Floats) -> Ints:
        """`middles` for a kernel that may be smaller than the one the grid was made for."""
        margin = (self.middles.shape[1] - len(kernel)) // 2
        return np.ascontiguousarray(self.middles[:, margin : margin + len(kernel)])


def half_widths(kernel: Floats) -> Ints:
    """How far each row of a round kernel reaches to either side; -1 for an empty row."""
    return np.asarray(((kernel > 0).sum(axis=1) - 1) // 2)


def make_grid(x: Floats, y: Floats, cell_m: float, radius_m: float) -> Grid:
    occupied, home = np.unique(cell_keys(x, y, cell_m), return_inverse=True)
    widths = half_widths(disc(cell_m, radius_m))
    row_offsets = (np.arange(len(widths)) - len(widths) // 2) * ROW
    keys = _union_of_runs(
        np.concatenate(
            [_merged_runs(occupied + offset, width) for offset, width in zip(row_offsets, widths, strict=True)]
        )
    )
    middles = np.column_stack([np.searchsorted(keys, occupied + offset).astype(np.int32) for offset in row_offsets])
    return Grid(cell_m, keys, home.astype(np.int32), middles[:, len(widths) // 2].copy(), middles)


def _merged_runs(keys: Ints, width: int) -> Ints:
    """Rows `(first, last)` that cover everything within `width` of the sorted keys."""
    apart = np.diff(keys) > 2 * width + 1
    return np.column_stack([keys[np.r_[True, apart]] - width, keys[np.r_[apart, True]] + width])


def _union_of_runs(runs: Ints) -> Ints:
    first, last = runs[np.argsort(runs[:, 0])].T
    covered = np.maximum.accumulate(last)
    first = np.maximum(first, np.r_[first[0], covered[:-1] + 1])
    lengths = np.maximum(covered - first + 1, 0)
    return np.asarray(np.repeat(first - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum()))


@numba.njit(cache=True)
def _spread(totals: Floats, middles: Ints, kernel: Floats, widths: Ints, size: int) -> Floats:
    sums = np.zeros(size)
    reach = len(kernel) // 2
    for cell in range(len(totals)):
        if totals[cell] != 0:
            for row in range(len(kernel)):
                for step in range(-widths[row], widths[row] + 1):
                    sums[middles[cell, row] + step] += totals[cell] * kernel[row, reach + step]
    return sums


@numba.njit(cache=True)
def _count_distinct(owners: Ints, cells: Ints, middles: Ints, widths: Ints, size: int) -> Ints:
    counts, last_owner = np.zeros(size, np.int32), np.full(size, -1, np.int32)
    for pair in range(len(owners)):
        for row in range(len(widths)):
            middle = middles[cells[pair], row]
            for target in range(middle - widths[row], middle + widths[row] + 1):
                counts[target] += last_owner[target] != owners[pair]
                last_owner[target] = owners[pair]
    return counts

"""Array types and the small array operations that several modules share."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

Progress = Callable[[float], None]
"""Receives the share of the work that is done, from 0 to 1. It may raise to stop the work."""


def no_progress(share: float) -> None:
    """The progress callback of callers that show none."""


def between(progress: Progress, first: float, last: float) -> Progress:
    """A progress callback for one stage of the work: it maps 0 to 1 onto `first` to `last`."""
    return lambda share: progress(first + (last - first) * share)


def rows_at(table: object, which: Bools | Ints) -> dict[str, Any]:
    """The chosen rows of each column of a dataclass, leaving out the columns that it lacks."""
    columns = {field.name: getattr(table, field.name) for field in fields(table)}  # type: ignore[arg-type]
    return {name: values[which] for name, values in columns.items() if values is not None}


def stretches(mask: Bools) -> Ints:
    """One row `(first, stop)` for each unbroken stretch of true values."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def long_stretches(mask: Bools, length: float) -> Bools:
    """The mask without its stretches that are shorter than `length`."""
    lengths = np.diff(stretches(mask)).ravel()
    kept = np.zeros_like(mask)
    kept[mask] = np.repeat(lengths >= length, lengths)
    return kept


def sum_around(values: Floats | Bools, before: int, after: int) -> Floats:
    """For each index i, the sum from `i - before` to `i + after`, both included."""
    total = np.concatenate([[0.0], np.cumsum(values, dtype=float)])
    index = np.arange(len(values))
    return total[np.clip(index + after + 1, 0, len(values))] - total[np.clip(index - before, 0, len(values))]


def in_minute_around(seconds: Bools, share: float = 0.5) -> Bools:
    """For each second, whether the mask is true for more than `share` of the minute around it."""
    return mean_around(seconds * 1.0, 30, 30) > share


def any_around(mask: Bools, before: int, after: int) -> Bools:
    return sum_around(mask, before, after) > 0


def mean_around(values: Floats, before: int, after: int) -> Floats:
    """Like `sum_around`, but the mean of the known values; NaN where there is none."""
    known = np.isfinite(values)
    count = sum_around(known, before, after)
    return sum_around(np.where(known, values, 0.0), before, after) / np.where(count > 0, count, np.nan)


def shifted(values: Floats, steps: int) -> Floats:
    """For each index i, the value at `i + steps`; past either end, the value at that end."""
    return values[np.clip(np.arange(len(values)) + steps, 0, len(values) - 1)]


def bridged(values: Floats) -> Floats:
    """The values with their NaNs interpolated linearly, so that a filter cannot spread them."""
    known = np.isfinite(values)
    if known.all():
        return values
    if not known.any():
        return np.zeros_like(values)
    index = np.arange(len(values))
    return np.interp(index, index[known], values[known])


def frames(values: Floats, length: int, step: int, lead: int) -> Floats:
    """A view with a row of `length` values for every step. Row k starts at `k * step - lead`."""
    padded = np.pad(values, (lead, length))
    return sliding_window_view(padded, length)[: len(values) : step]


def block_mean(bounds: Ints, values: Floats | Bools) -> Floats:
    lengths = np.diff(bounds)
    return np.repeat(np.add.reduceat(values, bounds[:-1], dtype=float) / lengths, lengths)

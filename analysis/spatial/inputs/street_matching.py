"""Put trips onto the streets that they followed, with a hidden Markov model.

Map-matching libraries need a connected graph. A town's street layer often is not one, and walkers cross parks. So a
change of street is judged by geometry alone, and an extra off-street state leaves a window at its fix.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, starmap

import numba
import numpy as np
import shapely

from analysis.arrays import Floats, Ints
from analysis.spatial.geometry.grid import cell_centres, cell_keys
from analysis.spatial.geometry.shapes import shape_in_metres
from analysis.spatial.inputs.sample import Sample

FARTHEST_MOVE_M = 35.0
_CELL_M = 16.0
_STATES = 5  # The four nearest streets, then the off-street state
# Bounds on the standard deviation of fixes about their street. Even a perfect fix is on the pavement, off the centre
# line.
_SPREAD_M = (4.0, 12.0)
# In standard deviations: somebody who stays further away than this has left the street.
_OFF_STREET = 2.3
# GPS errors are autocorrelated, so a fix each second counts as only this share of an independent one.
_WORTH_OF_A_FIX = 0.1
_COST_OF_LEAVING = 2.0
_COST_OF_A_TURN = 0.5
_LONGEST_STEP_S = 30


def matched(sample: Sample, streets: Sequence[shapely.LineString], epsg: int) -> tuple[Sample, Ints]:
    """Snap the sample to the streets, which are in WGS 84. Also returns each window's street, or -1 if unmatched.

    A `LinearRing` among the streets goes round a square. People cross it anywhere, so its windows stay where they are.
    """
    lines = shape_in_metres(np.array(streets, dtype=object), epsg)
    is_square = shapely.get_type_id(lines) == shapely.GeometryType.LINEARRING
    snapped, street = _on_lines(sample, np.where(is_square, np.array(None), lines))
    if not (is_square.any() and len(sample)):
        return snapped, street
    order = np.argsort(sample.x)
    ordered_x = sample.x[order]
    x, y = snapped.x.copy(), snapped.y.copy()
    for number in np.flatnonzero(is_square):
        square = shapely.Polygon(lines[number])
        near = order[slice(*np.searchsorted(ordered_x, square.bounds[::2]))]
        on = near[shapely.contains_xy(square, sample.x[near], sample.y[near])]
        x[on], y[on], street[on] = sample.x[on], sample.y[on], number
    return replace(sample, x=x, y=y), street


def _on_lines(sample: Sample, lines: np.ndarray) -> tuple[Sample, Ints]:
    points, street = np.column_stack([sample.x, sample.y]), np.full(len(sample), -1, np.int32)
    corners, owner = shapely.get_coordinates(lines, return_index=True)
    joined = (np.diff(owner) == 0) & np.isfinite(corners[1:] + corners[:-1]).all(axis=1)
    if not len(sample) or not joined.any():
        return sample, street
    pieces, owner = np.stack([corners[:-1], corners[1:]], axis=1)[joined], owner[1:][joined]
    keys, cell = np.unique(cell_keys(sample.x, sample.y, _CELL_M), return_inverse=True)
    centres = shapely.points(*cell_centres(keys, _CELL_M))
    of_cell, near = shapely.STRtree(shapely.linestrings(pieces)).query(centres, "dwithin", FARTHEST_MOVE_M + _CELL_M)
    layer = (np.searchsorted(of_cell, np.arange(len(keys) + 1)), near, pieces, owner)
    some = slice(None, None, len(sample) // 20_000 + 1)
    spread_m = _spread_m(points[some], *_candidates(points[some].copy(), cell[some].copy(), *layer))
    for trip in starmap(slice, pairwise(sample.trip_bounds)):
        fixes = points[trip]
        for shift in (True, False):
            spots, streets_near = _candidates(fixes, cell[trip], *layer)
            state = _likeliest_states(fixes, sample.time[trip], spots, streets_near, spread_m)
            spot, street[trip] = (each[np.arange(len(state)), state] for each in (spots, streets_near))
            if shift:
                fixes = fixes - _offset_of((fixes - spot)[street[trip] >= 0])
        moved = (street[trip] >= 0) & (np.hypot(*(spot - points[trip]).T) <= FARTHEST_MOVE_M)
        points[trip], street[trip] = np.where(moved[:, None], spot, points[trip]), np.where(moved, street[trip], -1)
    return replace(sample, x=points[:, 0].copy(), y=points[:, 1].copy()), street


def _spread_m(fixes: Floats, spots: Floats, streets: Ints) -> float:
    away_m = np.hypot(*(fixes - spots[:, 0]).T)[streets[:, 0] >= 0]
    return float(np.clip(1.48 * np.median(away_m), *_SPREAD_M)) if len(away_m) else _SPREAD_M[0]


def _offset_of(errors: Floats) -> Floats:
    """A trip's constant GPS offset. One street shows only the component across it, so turns supply the other."""
    across = errors / np.maximum(np.hypot(*errors.T), 1e-9)[:, None]
    return np.asarray(np.linalg.solve(across.T @ across + 200 * np.eye(2), errors.sum(axis=0)))


@numba.njit(cache=True)
def _candidates(
    fixes: Floats, cell: Ints, bounds: Ints, near: Ints, pieces: Floats, owner: Ints
) -> tuple[Floats, Ints]:
    """For each fix, the nearest spot of each of the nearest streets, nearest first. The last is the fix itself."""
    spots, streets = np.zeros((len(fixes), _STATES, 2)), np.full((len(fixes), _STATES), -1, np.int32)
    away = np.empty(_STATES - 1)
    for now in range(len(fixes)):
        away[:], spots[now, -1] = FARTHEST_MOVE_M, fixes[now]
        for piece in near[bounds[cell[now]] : bounds[cell[now] + 1]]:
            x, y = pieces[piece, 0, 0], pieces[piece, 0, 1]
            east, north = pieces[piece, 1, 0] - x, pieces[piece, 1, 1] - y
            along = ((fixes[now, 0] - x) * east + (fixes[now, 1] - y) * north) / max(east**2 + north**2, 1e-9)
            x, y = x + min(max(along, 0), 1) * east, y + min(max(along, 0), 1) * north
            distance, place = np.hypot(fixes[now, 0] - x, fixes[now, 1] - y), 0
            while place < _STATES - 2 and streets[now, place] != owner[piece]:
                place += 1  # It replaces its own street's spot, or else the furthest.
            if distance < away[place]:
                while place and distance < away[place - 1]:
                    away[place], streets[now, place] = away[place - 1], streets[now, place - 1]
                    spots[now, place] = spots[now, place - 1]
                    place -= 1
                away[place], streets[now, place], spots[now, place, 0], spots[now, place, 1] = (
                    distance,
                    owner[piece],
                    x,
                    y,
                )
    return spots, streets


@numba.njit(cache=True)
def _likeliest_states(fixes: Floats, time: Floats, spots: Floats, streets: Ints, spread_m: float) -> Ints:
    """Viterbi. A transition is penalised for differing from the GPS step, which prevents hops to parallel streets."""
    off = _STATES - 1
    cost, came_from = np.zeros((len(fixes), _STATES)), np.zeros((len(fixes), _STATES), np.int8)
    for now in range(len(fixes)):
        step_s = time[now] - time[now - 1] if now else 1.0
        for state in range(_STATES):
            if state != off and streets[now, state] < 0:
                cost[now, state] = np.inf
                continue
            east, north = spots[now, state, 0] - fixes[now, 0], spots[now, state, 1] - fixes[now, 1]
            best = np.inf if now else 0.0
            for last in range(_STATES if now else 0):
                total = cost[now - 1, last]
                if step_s <= _LONGEST_STEP_S:
                    if (state == off) != (last == off):
                        total += _COST_OF_LEAVING
                    elif state != off:
                        slip_x = east - spots[now - 1, last, 0] + fixes[now - 1, 0]
                        slip_y = north - spots[now - 1, last, 1] + fixes[now - 1, 1]
                        total += max(np.hypot(slip_x, slip_y) / spread_m - 1, 0)
                        total += _COST_OF_A_TURN * (streets[now, state] != streets[now - 1, last])
                if total < best:
                    best, came_from[now, state] = total, last
            spreads = _OFF_STREET if state == off else np.hypot(east, north) / spread_m
            cost[now, state] = best + min(_WORTH_OF_A_FIX * step_s, 1.0) * spreads**2 / 2
    states = np.empty(len(fixes), np.int64)
    states[-1] = cost[-1].argmin()
    for now in range(len(fixes) - 1, 0, -1):
        states[now - 1] = came_from[now, states[now]]
    return states

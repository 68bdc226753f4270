"""What raises the rate of episodes whatever the place: the course of a walk, and the act of stopping.

Where everybody takes one route, both happen at the same places for all, and would pass for stressors. So a moment is
compared only with the minutes around it, and a stop with the study's other stops.
"""

import numpy as np
from scipy.special import chdtrc

from analysis.arrays import Bools, Floats, Ints, block_mean, sum_around
from analysis.signals.movement.track import STOPPED_BELOW_M_S
from analysis.spatial.geometry.grid import make_grid, quartic
from analysis.spatial.inputs.sample import Sample
from analysis.trips import Activity

BLOCK_S = 480
_STEADY_BLOCK_S = 1800
_SHARED_COURSE_P = 0.05
# Each stage of a stop leans toward the usual rate, as if this many episodes had shown that.
_PRIOR_EPISODES = 4
_STAGE_S = 8
_LONG_WAIT_S = 25
_PLACE_M = 12
_ROUNDS = 4


def block_length_s(sample: Sample, amounts: Floats | Bools) -> int:
    """Short blocks hide much of a long stressor, so they are kept for trips that share a course.

    A course too faint for all trips together to show it is also too faint to make a hotspot.
    """
    usual, time = sample.trip_mean(amounts), np.log(sample.elapsed_s + BLOCK_S / 2)
    time -= sample.trip_mean(time)
    part = np.minimum(sample.elapsed_s // (BLOCK_S / 2), 15).astype(int)
    excess, expected = np.bincount(part, amounts - usual), np.bincount(part, usual)
    p_uneven = chdtrc(max(np.count_nonzero(expected) - 1, 1), np.sum(excess**2 / (expected + 1)))
    p_sloping = chdtrc(1, (amounts @ time) ** 2 / (usual @ time**2 + 1))
    return BLOCK_S if min(p_uneven, p_sloping) < _SHARED_COURSE_P else _STEADY_BLOCK_S


def cut_blocks(sample: Sample, rng: np.random.Generator, block_s: int = BLOCK_S) -> Ints:
    """Cut at random, so that no place lies at the edge of everybody's block. None is under half the usual length."""
    cuts = [sample.trip_bounds]
    for first, stop in zip(sample.trip_bounds[:-1], sample.trip_bounds[1:], strict=True):
        step_s = (
            max(float(np.median(np.diff(sample.time[first : min(first + 30, stop)]))), 1) if stop - first > 1 else 1
        )
        length = max(round(block_s / step_s), 20)
        cuts.append(np.arange(first + length // 2 + rng.integers(length), stop - length // 2, length))
    return np.unique(np.concatenate(cuts))


def usual_course(sample: Sample, bounds: Ints, amounts: Floats | Bools) -> tuple[Floats, Floats]:
    """Two factors of each window's rate against that of its block: for the time since the start, and for stopping."""
    hardly_moves = _speed_m_s(sample, reach=4) < STOPPED_BELOW_M_S
    still = np.where(sample.activity == Activity.UNKNOWN, hardly_moves, sample.activity == Activity.STILL)
    time = np.log(sample.elapsed_s + BLOCK_S / 2)
    time -= block_mean(bounds, time)
    groupings, usual = (_stages(still), _paces(sample), _stopping_places(sample)), block_mean(bounds, amounts)
    slope, factors = 0.0, [np.ones(groups.max() + 1) for groups in groupings]
    rate = np.ones(len(sample))
    for _ in range(_ROUNDS):  # Each factor in turn is set so that the expected sums are the found ones.
        for groups, factor in zip(groupings, factors, strict=True):
            totals = np.bincount(groups, usual * rate / block_mean(bounds, rate))
            change = (np.bincount(groups, amounts) + _PRIOR_EPISODES) / (totals + _PRIOR_EPISODES * factor)
            factor *= change
            rate *= change[groups]
        expected = usual * rate / block_mean(bounds, rate)
        step = ((amounts - expected) @ time - slope) / (expected @ time**2 + 1)
        slope, rate = slope + step, rate * np.exp(step * time)
    return np.exp(slope * time), rate / np.exp(slope * time)


def _stages(still: Bools) -> Ints:
    """A number for each mix of standing in the seconds before a window and in those after it. 0 is plain travel."""
    before, after = (np.ceil(sum_around(still, *span) * 3 / _STAGE_S) for span in ((_STAGE_S, -1), (0, _STAGE_S - 1)))
    waiting = sum_around(still, _LONG_WAIT_S, 0) > 0.9 * _LONG_WAIT_S
    return np.asarray(16 * waiting + 4 * before + after, np.int8)


def _paces(sample: Sample) -> Ints:
    """Where the activity is unknown, how slow the seconds before a window are, and those after. Poor GPS hides stops
    from a shorter look.
    """
    speed = _speed_m_s(sample, reach=_STAGE_S)
    pace = np.digitize(speed, np.median(speed) * np.array([0.4, 0.6, 0.8]))
    return np.where(sample.activity == Activity.UNKNOWN, 4 * np.roll(pace, _STAGE_S) + np.roll(pace, -_STAGE_S), 15)


def _stopping_places(sample: Sample) -> Ints:
    """How slow everybody is around each window, in classes. One trip's fixes miss many of its stops."""
    speed = _speed_m_s(sample, reach=12)
    slow = speed < 0.6 * np.median(speed)
    grid, kernel = make_grid(sample.x, sample.y, _PLACE_M / 4, _PLACE_M), quartic(_PLACE_M / 4, _PLACE_M)
    standing, present = (grid.spread(grid.totals(values), kernel)[grid.visited] for values in (slow * 1.0, None))
    classes = np.digitize(
        standing / present, slow.mean() * np.array([0.5, 0.75, 1, 1.3, 1.6, 2, 2.5, 3, 3.6]), right=True
    )
    return classes.astype(np.int8)[grid.home]


def _speed_m_s(sample: Sample, reach: int) -> Floats:
    east, north, seconds = sample.travel(reach)
    return np.asarray(np.hypot(east, north) / np.maximum(seconds, 1))

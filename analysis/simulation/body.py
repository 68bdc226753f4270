"""What a wristband would record of a walker."""

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.recording import Recording, Signal
from analysis.series.alignment import ACCELERATION_HZ, BVP_HZ, EDA_HZ
from analysis.series.filters import low_pass
from analysis.signals.skin.decomposition import skin_response
from analysis.simulation.walks import Walk

PUT_ON_BEFORE_S = 75
SMALL_RESPONSES_PER_S = 1 / 25
# Quantiles: a quarter of real stimuli give under 0.5 %, half under 2 %, and a tenth over 7.5 %.
_REAL_SIZES = {0: 0, 0.25: 0.005, 0.5: 0.02, 0.75: 0.045, 0.9: 0.075, 1: 0.2}
_RESPONSE_S = 120


def real_sizes(rng: np.random.Generator, count: int) -> Floats:
    """Draw response sizes, as shares of the level, like those of real wrists after a brief stimulus."""
    return np.interp(rng.random(count), list(_REAL_SIZES), list(_REAL_SIZES.values()))


def wear_band(walk: Walk, onsets: Ints, rng: np.random.Generator, sizes: Floats | None = None) -> Recording:
    """A recording with a skin response at each of `onsets`. Without `sizes`, they are far larger than real ones."""
    start = walk.start - PUT_ON_BEFORE_S
    moving = np.r_[np.zeros(PUT_ON_BEFORE_S), ~walk.waiting, np.zeros(10)]
    seconds = len(moving)
    onsets_s = onsets + float(PUT_ON_BEFORE_S)
    heart_rate = rng.uniform(62, 78) + 18 * low_pass(moving, 1, 0.02) + 1.5 * _wander(rng, seconds, 1)
    heart_rate += 6 * sum(skin_response(np.arange(seconds) - onset, 3, 10) for onset in onsets_s)
    cadence_hz = rng.uniform(1.65, 1.9)
    return Recording(
        eda=Signal(start, EDA_HZ, _eda(seconds, onsets_s, rng, sizes)),
        bvp=Signal(start, BVP_HZ, _pulse(heart_rate, moving, cadence_hz, rng)),
        temperature=Signal(start, EDA_HZ, rng.uniform(31, 34) + 0.2 * _wander(rng, seconds, EDA_HZ)),
        acceleration=Signal(start, ACCELERATION_HZ, _acceleration(moving, cadence_hz, rng)),
    )


def _wander(rng: np.random.Generator, seconds: int, rate_hz: int) -> Floats:
    """A slow random curve with a standard deviation of about 1."""
    knots = np.arange(0, seconds + 90, 90)
    curve = np.interp(np.arange(seconds * rate_hz) / rate_hz, knots, rng.normal(size=len(knots)))
    return low_pass(curve, rate_hz, 0.02)


def _eda(seconds: int, onsets_s: Floats, rng: np.random.Generator, sizes: Floats | None) -> Floats:
    small = rng.uniform(0, seconds, rng.poisson(seconds * SMALL_RESPONSES_PER_S))
    sizes = np.r_[
        rng.uniform(0.08, 0.25, len(onsets_s)) if sizes is None else sizes, rng.exponential(0.006, len(small))
    ]
    time, phasic = np.arange(seconds * EDA_HZ) / EDA_HZ, np.zeros(seconds * EDA_HZ)
    for size, onset in zip(sizes, np.r_[onsets_s, small], strict=True):
        lasting = slice(*np.searchsorted(time, [onset, onset + _RESPONSE_S]))
        phasic[lasting] += size * skin_response(time[lasting] - onset)
    eda = rng.lognormal(0.4, 0.5) * np.exp(0.05 * _wander(rng, seconds, EDA_HZ)) * (1 + phasic)
    for slip in rng.integers(0, len(eda), rng.poisson(0.5)):  # The electrodes lose contact for a moment.
        eda[slip : slip + rng.integers(4, 20)] *= 0.3
    eda += rng.normal(0, 0.002, len(eda))
    eda[0] = 0
    return np.asarray(eda)


def _pulse(heart_rate: Floats, moving: Floats, cadence_hz: float, rng: np.random.Generator) -> Floats:
    time = np.arange(len(moving) * BVP_HZ) / BVP_HZ
    breath = np.sin(2 * np.pi * rng.uniform(0.22, 0.32) * time)
    phase = 2 * np.pi * np.cumsum((heart_rate.repeat(BVP_HZ) + 2.5 * breath) / 60) / BVP_HZ
    wave = (np.sin(phase) + 0.35 * np.sin(2 * phase + 0.8)) * (1 + 0.15 * breath) + 0.1 * breath
    steps = 0.5 * moving.repeat(BVP_HZ) * np.sin(2 * np.pi * cadence_hz * time)
    return np.asarray(40 * (wave + steps + rng.normal(0, 0.05, len(time))))


def _acceleration(moving: Floats, cadence_hz: float, rng: np.random.Generator) -> Floats:
    phase = 2 * np.pi * cadence_hz * np.arange(len(moving) * ACCELERATION_HZ) / ACCELERATION_HZ
    swing = np.column_stack([0.22 * np.sin(phase), 0.15 * np.sin(phase / 2), 0.05 * np.sin(phase + 1)])
    gravity = np.array([0.94, 0.2, 0.27])
    return gravity + moving.repeat(ACCELERATION_HZ)[:, None] * swing + rng.normal(0, 0.008, swing.shape)

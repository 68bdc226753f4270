"""What the wearer is doing, from the wrist's accelerometer and the speed over ground."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats, Ints, mean_around
from analysis.signals.align import ACCELERATION_HZ
from analysis.trips import WINDOW_S, Activity


@dataclass(frozen=True)
class Motion:
    """Per window: the spread of the acceleration's magnitude. NaN without an accelerometer."""

    intensity_g: Floats


def measure_motion(acceleration: Floats | None, seconds: int) -> Motion:
    if acceleration is None:
        return Motion(np.full(seconds, np.nan))
    spread = np.linalg.norm(acceleration, axis=1).reshape(-1, ACCELERATION_HZ).std(axis=1)
    return Motion(mean_around(spread, 0, WINDOW_S - 1))


def classify_activity(motion: Motion, speed_m_s: Floats) -> Ints:
    """Speed decides where there is a fix; without one, the wrist alone."""
    intensity = motion.intensity_g
    rules = [
        (speed_m_s > 8.5, Activity.VEHICLE),
        (intensity > 0.45, Activity.RUNNING),
        ((speed_m_s > 2.5) & (intensity < 0.04), Activity.VEHICLE),
        (speed_m_s > 2.5, Activity.CYCLING),
        (speed_m_s > 0.45, Activity.WALKING),
        (np.isfinite(speed_m_s), Activity.STILL),
        (intensity > 0.1, Activity.WALKING),
        (np.isfinite(intensity), Activity.STILL),
    ]
    conditions, activities = zip(*rules, strict=True)
    return np.select(conditions, activities, Activity.UNKNOWN).astype(np.int8)

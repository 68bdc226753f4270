"""Slow features: EDA and heart rate relative to the surrounding minutes."""

import numpy as np

from analysis.arrays import Bools, Floats, any_around, in_minute_around, long_stretches, mean_around
from analysis.regression import Features
from analysis.series.alignment import EDA_HZ
from analysis.signals.cleaning import CleanSignals
from analysis.signals.movement.wrist import classify_activity
from analysis.signals.skin.eda import relative
from analysis.stress.features.spans import Span, personal
from analysis.trips import Activity

LONGEST_SPAN_S = 900
_EXERTING_FROM_S = 90
RECOVERY_S = 120


def exerting(signals: CleanSignals) -> Bools:
    """Minutes of walking, running or cycling, and the recovery from them. Busy hands are no exertion."""
    moving = classify_activity(signals.motion, np.full(len(signals), np.nan)) > Activity.STILL
    return any_around(long_stretches(in_minute_around(moving), _EXERTING_FROM_S), RECOVERY_S, 30)


def arousal_features(signals: CleanSignals) -> Features:
    """Features are standardised separately for rest and exertion. Motion itself is never a sign of stress."""
    short, middling, long, longest = (Span(len(signals), span_s) for span_s in (30, 90, 240, LONGEST_SPAN_S))
    level = np.where(signals.usable, relative(signals.eda.values).reshape(-1, EDA_HZ).mean(axis=1), np.nan)
    counts = np.bincount(signals.eda.responses.onset // EDA_HZ, minlength=len(signals))
    # Each feature has a floor on its standard deviation, so that noise in a flat recording is not scaled up.
    features = {
        "eda_level": (long.mean(level), 0.01),
        "eda_above_past": (short.mean(level) - mean_around(level, 300, 0), 0.008),
        "eda_to_come": (mean_around(level, 0, 180) - short.mean(level), 0.008),
        "eda_slope": (np.nan_to_num(long.slope(level)), 5e-5),
        "eda_responses": (long.mean(np.where(signals.usable, counts, np.nan)), 0.003),
        "heart_rate": (middling.mean(signals.heart_rate), 1.5),
        "heart_rate_long": (long.mean(signals.heart_rate), 1.5),
        "heart_above_usual": (short.mean(signals.heart_rate) - longest.mean(signals.heart_rate), 1.5),
    }
    busy = exerting(signals)
    return by_exertion(features, busy, signals.usable) | {"exertion": busy * 1.0}


def by_exertion(series: dict[str, tuple[Floats, float]], busy: Bools, usable: Bools) -> Features:
    """Robust z-scores within the wearer, separately for rest and exertion. Each series is `(values, least_spread)`."""
    at_rest, in_motion = (usable & state if (usable & state).sum() >= 180 else usable for state in (~busy, busy))
    return {
        name: np.where(busy, personal(values, in_motion, least), personal(values, at_rest, least))
        for name, (values, least) in series.items()
    }

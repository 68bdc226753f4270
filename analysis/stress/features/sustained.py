"""The features that `general` chooses from: signs of stress that last for minutes, and need no particular band."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from analysis.arrays import mean_around
from analysis.evidence.grading import learned_grading
from analysis.regression import Features
from analysis.series.alignment import EDA_HZ
from analysis.signals.cleaning import CleanSignals
from analysis.signals.skin.eda import relative
from analysis.stress.features.arousal import by_exertion, exerting
from analysis.stress.features.spans import Span

SPAN_S = 1800
_SMALLEST_RISE = 0.005


def sustained_features(signals: CleanSignals) -> Features:
    short, middling, long, quarter, longest = (Span(len(signals), span_s) for span_s in (30, 90, 240, 900, SPAN_S))
    every_level = relative(signals.eda.values).reshape(-1, EDA_HZ).mean(axis=1)
    rise = learned_grading().rise(signals.eda).reshape(-1, EDA_HZ).max(axis=1)
    level, responses, rises, climb = (
        np.where(signals.usable, values, np.nan)
        for values in (
            every_level,
            np.bincount(signals.eda.responses.onset // EDA_HZ, minlength=len(signals)),
            (rise > _SMALLEST_RISE) & (rise == maximum_filter1d(rise, 5)),
            np.maximum(np.diff(every_level, append=np.nan), 0),
        )
    )
    heart_rate = signals.heart_rate
    # Each feature has a floor on its standard deviation.
    features = {
        "eda_responses": (long.mean(responses), 0.003),
        "eda_rises": (np.sqrt(long.mean(rises).clip(0)), 0.02),
        "eda_climb": (np.log(np.nan_to_num(middling.mean(climb)).clip(0) + 5e-4), 0.1),
        "eda_slope": (np.nan_to_num(middling.slope(level)), 5e-5),
        "eda_level": (long.mean(level), 0.01),
        "eda_above_past": (short.mean(level) - mean_around(level, 300, 0), 0.008),
        "eda_above_usual": (middling.mean(level) - longest.mean(level), 0.008),
        "heart_rate": (long.mean(heart_rate), 1.5),
        "heart_above_usual": (middling.mean(heart_rate) - quarter.mean(heart_rate), 1.5),
    }
    busy = exerting(signals)
    return by_exertion(features, busy, signals.usable) | {"exertion": busy * 1.0}

"""Sets of features, each a value per window and NaN where its signal is missing."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from analysis.messages import say
from analysis.regression import Features
from analysis.signals.cleaning import CleanSignals
from analysis.stress.features import arousal, generic, papers, sustained


@dataclass(frozen=True)
class FeatureSet:
    """Two windows that lie more than `span_s` apart share no sample."""

    title: str
    compute: Callable[[CleanSignals], Features]
    span_s: int


FEATURE_SETS = {
    "arousal": FeatureSet(say("Slow changes in EDA and heart rate"), arousal.arousal_features, arousal.LONGEST_SPAN_S),
    "sustained": FeatureSet(
        say("Signs of sustained stress, as in general"), sustained.sustained_features, sustained.SPAN_S
    ),
    "lee": FeatureSet(say("Lee: EDA, pulse and temperature in the window"), papers.lee, 10),
    "nkurikiyeyezu": FeatureSet(
        say("Nkurikiyeyezu: heart-rate variability and skin responses"), papers.nkurikiyeyezu, 60
    ),
    "sevil": FeatureSet(say("Sevil: ratios between signals"), papers.sevil, 60),
    "iqbal": FeatureSet(say("Iqbal: heart and breathing rate"), papers.iqbal, 120),
    "tsfresh": FeatureSet(say("tsfresh: generic features of EDA"), generic.tsfresh_features, 70),
}


def features_of(signals: CleanSignals, sets: Iterable[str]) -> Features:
    return {
        f"{name}.{feature}": values for name in sets for feature, values in FEATURE_SETS[name].compute(signals).items()
    }

"""The whole denoising chain for one recording."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Bools, Floats, Ints, mean_around
from analysis.recording import Recording
from analysis.signals.align import Streams, align
from analysis.signals.breathing import breathing_rate
from analysis.signals.eda import CleanEda, clean_eda
from analysis.signals.motion import Motion, measure_motion
from analysis.signals.pulse import heart_rate
from analysis.signals.quality import window_quality
from analysis.trips import WINDOW_S, Quality


@dataclass(frozen=True)
class CleanSignals:
    """What a detector sees. All but `eda` have one value per window, NaN where unknown."""

    start: int
    eda: CleanEda
    quality: Ints
    heart_rate: Floats
    breathing_rate: Floats
    temperature: Floats
    motion: Motion

    def __len__(self) -> int:
        return len(self.quality)

    @property
    def usable(self) -> Bools:
        return np.asarray(self.quality == Quality.OK)


def clean(recordings: Sequence[Recording]) -> CleanSignals:
    """Denoise recordings that overlap or follow each other closely, as one."""
    streams = align(recordings)
    eda = clean_eda(streams.eda)
    unknown = np.full(streams.seconds, np.nan)
    heart, breathing = _pulse_rates(streams, unknown)
    return CleanSignals(
        start=streams.start,
        eda=eda,
        quality=window_quality(streams, eda.artifact),
        heart_rate=heart,
        breathing_rate=breathing,
        temperature=unknown if streams.temperature is None else streams.temperature,
        motion=measure_motion(streams.acceleration, streams.seconds),
    )


def _pulse_rates(streams: Streams, unknown: Floats) -> tuple[Floats, Floats]:
    if streams.bvp is not None:
        heart = heart_rate(streams.bvp, streams.acceleration)
        return heart, np.where(np.isnan(heart), np.nan, breathing_rate(streams.bvp))
    if streams.heart_rate is not None:
        plausible = (streams.heart_rate >= 25) & (streams.heart_rate <= 240)
        return mean_around(np.where(plausible, streams.heart_rate, np.nan), 0, WINDOW_S - 1), unknown
    return unknown, unknown

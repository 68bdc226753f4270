"""A trip's signals for plotting: stored in full, and downsampled to the width of a screen."""

import io
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats, bridged
from analysis.series.alignment import RHYTHM_HZ
from analysis.series.filters import running_percentile
from analysis.signals.cleaning import CleanSignals
from analysis.signals.movement.track import Route, stops

_SCALED_OVER_S = 301


@dataclass(frozen=True)
class Timeline:
    """Each series spans the trip's `seconds`, at a rate of its own."""

    seconds: int
    series: dict[str, Floats]

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        np.savez_compressed(buffer, allow_pickle=False, **self.series)
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Timeline":
        series = dict(np.load(io.BytesIO(data)))
        return cls(len(series["speed"]), series)

    def envelope(self, name: str, first: int, stop: int, columns: int) -> tuple[Floats, Floats, Floats]:
        """The second at which each column begins, and its lowest and highest value: no spike is lost."""
        rate_hz = len(self.series[name]) // self.seconds
        values = self.series[name][first * rate_hz : stop * rate_hz].astype(float)
        starts = np.unique(np.linspace(0, len(values), columns, endpoint=False).astype(int))
        return first + starts / rate_hz, np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)


def band_series(signals: CleanSignals) -> dict[str, np.ndarray]:
    """The series from the band. They hold all of the wrist's motion, so a new track needs no signal read again."""
    eda, motion, pressed = signals.eda, signals.motion, np.zeros(len(signals), np.int8)
    pressed[np.clip(np.array(signals.tags) - signals.start, 0, len(signals) - 1).astype(int)] = 1
    measured = {
        "raw_eda": eda.raw,
        "clean_eda": np.where(np.isnan(eda.raw), np.nan, eda.values),
        "temperature": signals.temperature,
        "motion": motion.swing_g,
        "jolt": motion.jolt_g,
        "rhythm": motion.rhythm,
        "brisk": motion.brisk,
    }
    series: dict[str, np.ndarray] = {name: values.astype(np.float32) for name, values in measured.items()}
    series |= {"raw_pulse": _scaled(signals.pulse.raw), "clean_pulse": _scaled(signals.pulse.clean)}
    series |= {"pulse_quality": signals.pulse.quality, "button": pressed}
    if eeg := signals.eeg:
        waves = {"raw_eeg": eeg.raw, "clean_eeg": eeg.values[:, 0]}
        series |= {name: values.clip(-999, 999).round().astype(np.float16) for name, values in waves.items()}
        series |= {"eeg_quality": eeg.quality, "eda_quality": signals.quality}
    return series


def route_series(route: Route) -> dict[str, np.ndarray]:
    waiting = np.zeros(len(route.lat), np.int8)
    for begins, ends in stops(route):
        waiting[begins:ends] = 1
    return {"speed": route.speed_m_s.astype(np.float32), "stop": waiting}


def _scaled(wave: Floats) -> Floats:
    """Scale the unitless pulse wave to a typical height of 1, and clip spikes so that it stays visible."""

    def usual(each_second: Floats) -> Floats:
        return running_percentile(bridged(each_second), 50, _SCALED_OVER_S)[:, None]

    seconds = wave.reshape(-1, RHYTHM_HZ)
    centred = seconds - usual(seconds.mean(axis=1))
    height = 2 * usual(np.abs(centred).mean(axis=1))
    return (centred / np.maximum(height, 1e-9)).clip(-4, 4).round(2).astype(np.float16).ravel()

"""A trip's signals for plotting: stored in full, and downsampled to the width of a screen."""

import io
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.signals.cleaning import CleanSignals
from analysis.signals.movement.track import Route, stops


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


def make_timeline(signals: CleanSignals, route: Route, first: int, seconds: int) -> Timeline:
    """For the part of a wearing that is one trip."""

    def part(values: np.ndarray) -> np.ndarray:
        return values.reshape(len(signals), -1)[first : first + seconds].ravel()

    def scaled(wave: Floats) -> Floats:
        """Scale the unitless pulse wave to a typical height of 1, and clip spikes so that it stays visible."""
        known = wave[np.isfinite(wave)]
        if not len(known):
            return wave.astype(np.float16)
        centred = wave - np.median(known)
        return np.clip(centred / max(np.nanpercentile(np.abs(centred), 80), 1e-9), -4, 4).round(2).astype(np.float16)

    waiting, pressed = np.zeros((2, len(signals)), np.int8)
    for begins, ends in stops(route):
        waiting[begins:ends] = 1
    pressed[np.clip(np.array(signals.tags) - signals.start, 0, len(signals) - 1).astype(int)] = 1
    eda = signals.eda
    measured = {
        "raw_eda": eda.raw,
        "clean_eda": np.where(np.isnan(eda.raw), np.nan, eda.values),
        "temperature": signals.temperature,
        "motion": signals.motion.swing_g,
        "speed": route.speed_m_s,
    }
    series = {name: part(values).astype(np.float32) for name, values in measured.items()}
    series |= {"raw_pulse": scaled(part(signals.pulse.raw)), "clean_pulse": scaled(part(signals.pulse.clean))}
    series |= {"pulse_quality": part(signals.pulse.quality), "stop": part(waiting), "button": part(pressed)}
    if eeg := signals.eeg:
        waves = {"raw_eeg": eeg.raw, "clean_eeg": eeg.values[:, 0]}
        series |= {name: part(values).clip(-999, 999).round().astype(np.float16) for name, values in waves.items()}
        series |= {"eeg_quality": part(eeg.quality), "eda_quality": part(signals.quality)}
    return Timeline(seconds, series)

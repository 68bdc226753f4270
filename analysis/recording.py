"""What the sensors delivered. Times are Unix seconds; a missing sample is NaN."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Signal:
    start: float
    rate_hz: float
    values: Floats

    @property
    def end(self) -> float:
        return self.start + len(self.values) / self.rate_hz


@dataclass(frozen=True)
class Recording:
    """One wearing of a band: EDA in µS, temperature in °C, acceleration in g on three axes."""

    eda: Signal
    bvp: Signal | None = None
    heart_rate: Signal | None = None
    temperature: Signal | None = None
    acceleration: Signal | None = None
    tags: tuple[float, ...] = ()

    @property
    def start(self) -> float:
        return self.eda.start

    @property
    def end(self) -> float:
        return self.eda.end


@dataclass(frozen=True)
class Track:
    """GPS fixes in WGS 84."""

    time: Floats
    lat: Floats
    lon: Floats

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, which: Bools | Ints | slice) -> "Track":
        return Track(self.time[which], self.lat[which], self.lon[which])

    @property
    def start(self) -> float:
        return float(np.min(self.time))

    @property
    def end(self) -> float:
        return float(np.max(self.time))

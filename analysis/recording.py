"""What the sensors delivered. Times are Unix seconds; a missing sample is NaN."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import Bools, Floats, Ints
from analysis.errors import Refusal
from analysis.messages import say


@dataclass(frozen=True)
class Signal:
    start: float
    rate_hz: float
    values: Floats

    @property
    def end(self) -> float:
        return self.start + len(self.values) / self.rate_hz


def plain_name(channel: str) -> str:
    """`EEG Fp1` and `FP1` are one channel."""
    return channel.strip().casefold().removeprefix("eeg ").strip()


@dataclass(frozen=True)
class Eeg(Signal):
    """In µV, a column for each channel. `references` are the channels that record motion alone."""

    channels: tuple[str, ...]
    references: tuple[str, ...] = ()

    @property
    def scalp(self) -> tuple[str, ...]:
        return tuple(name for name in self.channels if name not in self.references)

    def columns(self, names: Sequence[str]) -> list[int]:
        return [self.channels.index(name) for name in names]

    def with_references(self, names: Sequence[str]) -> "Eeg":
        known = {plain_name(name): name for name in self.channels}
        if unknown := [name for name in names if plain_name(name) not in known]:
            raise Refusal(
                say(
                    "there is no channel “{unknown}”. The channels are {names}.",
                    unknown=unknown[0],
                    names=", ".join(self.channels),
                )
            )
        eeg = replace(self, references=tuple(known[plain_name(name)] for name in names))
        if not eeg.scalp:
            raise Refusal(say("every channel is a motion reference, and none is left for the scalp."))
        return eeg


@dataclass(frozen=True)
class Recording:
    """One wearing of a band: EDA in µS, temperature in °C, acceleration in g on three axes."""

    eda: Signal
    bvp: Signal | None = None
    heart_rate: Signal | None = None
    temperature: Signal | None = None
    acceleration: Signal | None = None
    tags: tuple[float, ...] = ()
    eeg: Eeg | None = None

    @classmethod
    def of_eeg(cls, eeg: Eeg) -> "Recording":
        """A cap was worn and no band, so the EDA is missing throughout."""
        return cls(Signal(eeg.start, 1 / (eeg.end - eeg.start), np.full(1, np.nan)), eeg=eeg)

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

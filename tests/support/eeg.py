"""Simulated EEG with three types of stress, motion to lay over it, and the files that hold it."""

import io
from datetime import UTC, datetime

import edfio
import numpy as np

from analysis.recording import Eeg
from analysis.series.filters import band_pass
from analysis.stress.training_data.labels import Label
from tests.support.files import START

CHANNELS = ("F3", "F4", "P3", "P4")
TYPES = ("calm", "eustress", "distress")
# For each type, rhythms as a band in Hz and the µV on each channel. Stress lowers alpha; its type picks a frontal side.
RHYTHMS = [
    [((9, 11), (5, 5, 11, 11))],
    [((9, 11), (2, 5, 6, 6)), ((16, 26), (8, 3, 2, 2))],
    [((9, 11), (5, 2, 6, 6)), ((16, 26), (3, 8, 2, 2)), ((4, 7), (5, 5, 2, 2))],
]


def rhythm(rng, samples, rate_hz, band):
    wave = band_pass(rng.normal(size=samples), rate_hz, *band)
    return wave / wave.std()


def background(rng, samples, rate_hz, channels):
    """10 µV of 1/f noise, of which neighbouring channels share a part."""
    hz = np.fft.rfftfreq(samples, 1 / rate_hz)
    spectra = np.fft.rfft(rng.normal(size=(channels, samples))) * (hz > 0.7) / np.sqrt(hz + 1)
    mixed = np.fft.irfft(spectra, samples).T @ 0.5 ** np.abs(np.subtract.outer(range(channels), range(channels)))
    return 10 * mixed / mixed.std(axis=0)


def brain(types, seed=0, rate_hz=128):
    """`types` has a number from `TYPES` for each second. Each seed is a person with gains of their own."""
    rng, state = np.random.default_rng(seed), np.repeat(types, rate_hz)
    values = background(rng, len(state), rate_hz, len(CHANNELS))
    for number, rhythms in enumerate(RHYTHMS):
        for band, strengths in rhythms:
            values += np.outer(rhythm(rng, len(state), rate_hz, band) * (state == number), strengths)
    return values * rng.lognormal(0, 0.1, len(CHANNELS))


def strides(samples, rate_hz, seed=0):
    rng = np.random.default_rng([seed, 1])
    phase = 2 * np.pi * np.cumsum(1.8 + 0.1 * rhythm(rng, samples, rate_hz, (0.05, 0.3))) / rate_hz
    wave = sum(np.sin(order * phase + order) / order for order in range(1, 7)) + 0.3 * rhythm(
        rng, samples, rate_hz, (1, 25)
    )
    return wave / wave.std()


def worn(values, rate_hz=128, start=START, seed=0, channels=CHANNELS):
    """On a walk: motion of four times the EEG, and a channel `ref` that records it with noise of its own."""
    rng, motion = np.random.default_rng([seed, 2]), 4 * values.std() * strides(len(values), rate_hz, seed)
    reference = motion + rng.normal(0, 0.1 * motion.std(), len(motion))
    scalp = values + np.outer(motion, rng.uniform(0.6, 1.4, values.shape[1]))
    return Eeg(start, rate_hz, np.c_[scalp, reference], (*channels, "ref"), ("ref",))


def sitting(number, seconds=40, start=START):
    """A person's EEG through each type in turn, and its labels."""
    order = np.roll(range(3), number)
    labels = [
        Label(f"P{number + 1:02}", start + turn * seconds, start + (turn + 1) * seconds, TYPES[kind])
        for turn, kind in enumerate(order)
    ]
    return worn(brain(order.repeat(seconds), number), start=start, seed=number), labels


def mentalab_csv(eeg, switched_on_s=512.25):
    """On the device's own clock, and with the electrodes' offset."""
    text, time = io.StringIO(), switched_on_s + np.arange(len(eeg.values)) / eeg.rate_hz
    formats = ["%.4f", *["%.2f"] * len(eeg.channels)]
    np.savetxt(
        text,
        np.c_[time, eeg.values - 300_000],
        formats,
        ",",
        header=",".join(["TimeStamp", *eeg.channels]),
        comments="",
    )
    return text.getvalue().encode()


def edf(eeg, bdf=False, unit=("uV", 1), others=()):
    """A start of 0 gives a file whose date is hidden."""
    kind, signal = (edfio.Bdf, edfio.BdfSignal) if bdf else (edfio.Edf, edfio.EdfSignal)
    signals = [
        signal(values / unit[1], eeg.rate_hz, label=name, physical_dimension=unit[0])
        for name, values in zip(eeg.channels, eeg.values.T, strict=True)
    ]
    start = datetime.fromtimestamp(eeg.start, UTC)
    recording = edfio.Recording(startdate=start.date() if eeg.start else None)
    return kind([*signals, *others], recording=recording, starttime=start.time()).to_bytes()

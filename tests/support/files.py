"""Small simulated recordings and tracks, and the files that hold them."""

import io
import zipfile
from functools import cache

import numpy as np
from PIL import ExifTags, Image

from analysis.recording import Recording, Signal, Track
from analysis.signals.skin.decomposition import skin_response
from analysis.simulation.device_files import study_files
from analysis.simulation.study import simulate
from ingest.formats.core.contents import File, ReadOptions
from ingest.formats.registry import read_file

START = 1_713_867_300  # 2024-04-23T10:15:00Z
METRE = 1 / 111_195  # In degrees of latitude


def eda_recording(seconds=600, onsets=(), start=START, rate_hz=4, level=2.0, seed=0):
    time = np.arange(round(seconds * rate_hz)) / rate_hz
    phasic = sum(0.15 * skin_response(time - onset) for onset in onsets)
    noise = np.random.default_rng(seed).normal(0, 0.001, len(time))
    return Recording(Signal(start, rate_hz, level * (1 + phasic + noise)))


def pulse_recording(seconds=600, heart_rate=72, breaths=15, sway_g=0.0, cadence_hz=1.75):
    """The wrist sways at the cadence, and shakes the pulse wave by ten times `sway_g`."""
    rng, time = np.random.default_rng(0), np.arange(seconds * 64) / 64
    breath = np.sin(2 * np.pi * breaths / 60 * time)
    phase = 2 * np.pi * np.cumsum((heart_rate + 3 * breath) / 60) / 64
    sway = sway_g * np.sin(2 * np.pi * cadence_hz * time)
    wave = (np.sin(phase) + 0.3 * np.sin(2 * phase + 0.8)) * (1 + 0.1 * breath) + 0.1 * breath + 10 * np.roll(sway, 5)
    acceleration = np.outer(1 + sway[::2], [0.8, 0.6, 0]) + rng.normal(0, 0.004, (seconds * 32, 3))
    bvp = Signal(START, 64, 40 * (wave + rng.normal(0, 0.02, len(time))))
    return Recording(eda_recording(seconds).eda, bvp, acceleration=Signal(START, 32, acceleration))


def northward(seconds=600, start=START, lat=47.0, lon=8.0, speed_m_s=1.2):
    time = np.arange(seconds, dtype=float)
    return Track(start + time, lat + time * speed_m_s * METRE, np.full(seconds, lon))


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def unzipped(data):
    archive = zipfile.ZipFile(io.BytesIO(data))
    return {name: archive.read(name).decode() for name in archive.namelist()}


def read(data, name="file", **options):
    return read_file(File(name, data.encode() if isinstance(data, str) else data), ReadOptions(**options))


@cache
def small_town():
    """Six people and one stressor that nearly every pass reacts to."""
    return simulate(seed=3, people=6, trips_each=2, stressors=1, reacting=0.95, size=(3, 3))


@cache
def small_town_files():
    return list(study_files(small_town()))


def write_study_folder(folder, files=None):
    for code, name, data in files or small_town_files():
        (folder / code).mkdir(parents=True, exist_ok=True)
        (folder / code / name).write_bytes(data)
    return folder


def photo(size=(640, 480)):
    """A JPEG from a phone held upright, with its place, its camera and a comment."""
    exif, buffer = Image.Exif(), io.BytesIO()
    exif.update({ExifTags.Base.Orientation: 6, ExifTags.Base.Make: "Secret camera"})
    exif.get_ifd(ExifTags.IFD.GPSInfo)[ExifTags.GPS.GPSLatitude] = (47.0, 22.0, 10.0)
    Image.radial_gradient("L").resize(size).convert("RGB").save(buffer, "JPEG", exif=exif, comment="Secret comment")
    return buffer.getvalue()

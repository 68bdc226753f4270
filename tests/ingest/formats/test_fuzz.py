"""Damaged files are read or refused, and never crash a reader. FUZZ_EXAMPLES makes the search longer."""

import contextlib
import csv
import io
import os
import re
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.recording import Eeg
from ingest.formats.core.contents import File, ReadOptions
from ingest.formats.core.faults import BadFile
from ingest.formats.layers.features import read_places, read_streets
from ingest.formats.registry import read_file
from ingest.formats.study_tables.labels import read_labels
from ingest.formats.study_tables.participant_list import read_participants
from ingest.formats.study_tables.windows_csv import read_windows
from tests.ingest.formats.layers.test_osm import TOWN
from tests.ingest.formats.layers.test_places import LISTS
from tests.ingest.formats.tracks.test_tracks import FORMS
from tests.support.devices import TRACKS, embraceplus
from tests.support.eeg import edf, mentalab_csv
from tests.support.exports import BANDS, PHONES, biopac, e4_stream, imotions_current, opensignals_counts
from tests.support.files import START, read
from tests.support.fix_formats import WRITERS, lying, walking

ROUNDS = int(os.environ.get("FUZZ_EXAMPLES", 25))
PIECES = [
    b",",
    b";",
    b'"',
    b"\n",
    b"\0",
    b"-",
    b"9" * 25,
    b"e999",
    b"nan",
    b"<",
    b"[",
    b"\xff",
    b":",
    b".",
    b" ",
    b"T",
    b"/",
    b"Z",
    b"0",
]
EEG = Eeg(START, 64, np.random.default_rng(0).normal(size=(128, 2)), ("ch1", "ch2"))
TWO_DEVICES = walking(range(0, 400, 100), device="a", accuracy=5) + lying(range(1, 400, 100), device="b", accuracy=5)
SAMPLES = {name: (read_file, data) for name, data in (FORMS | BANDS | PHONES).items()} | {
    "EDA.csv": (read_file, f"{START}.0\n4.0\n1.5\n1.6\n1.7\n"),
    "avro": (read_file, embraceplus(seconds=1)),
    "signals": (
        read_file,
        "time,eda,acc_x,acc_y,acc_z,lat,lon\n" + "".join(f"{START + s},1.5,0,0,1,47,8\n" for s in range(4)),
    ),
    "mentalab": (read_file, mentalab_csv(EEG, START)),
    "edf": (read_file, edf(EEG)),
    "bdf": (read_file, edf(EEG, bdf=True)),
    "labels": (read_labels, "participant,start,end,label,score\nA,2024-04-23 10:00:00,2024-04-23 10:05:00,calm,3\n"),
    "windows": (read_windows, f"participant,trip,time,lat,lon,stress\nA,1,{START},47,8,1\nA,1,{START + 1},47,8,0\n"),
    "participants": (lambda file, options: read_participants(file), "code,aid,consent\nA,walker,23/04/2024\nB,,\n"),
    "streets": (lambda file, options: read_streets(file), TRACKS["geojson line"]),
    "extract": (lambda file, options: read_streets(file), TOWN),
    "biopac": (read_file, biopac("Recording on: 2024-04-23 12:15:00\n")[:400]),
    "E4 log": (read_file, e4_stream(2)),
    "iMotions": (read_file, re.sub("#Sensor.*\n", "", imotions_current(1))),
    "counter": (read_file, opensignals_counts([200] * 9, range(9))),
    **{f"places, {form}": (lambda file, options: read_places(file), data) for form, data in LISTS.items()},
    **{f"two devices, {written.__name__}": (read_file, written(TWO_DEVICES)) for written in WRITERS},
}


def damaged(data, rng):
    for _ in range(rng.integers(1, 4)):
        at, length = (
            rng.integers(len(data) + 1),
            rng.choice([0, 1, 1, 3, 12, 10**6], p=[0.3, 0.2, 0.2, 0.15, 0.1, 0.05]),
        )
        source = rng.integers(len(data) + 1)
        piece = [PIECES[rng.integers(len(PIECES))], b"", rng.bytes(1), data[source : source + 20]][rng.integers(4)]
        data = data[:at] + piece + data[at + length :]
    return data


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_never_crashes_a_reader(name):
    reader, sample = SAMPLES[name]
    rng, sample = np.random.default_rng(0), sample.encode() if isinstance(sample, str) else sample
    for _ in range(ROUNDS):
        file = File(name, damaged(sample, rng))
        with contextlib.suppress(BadFile):
            found = reader(file, ReadOptions("Europe/Zurich"))
            for track in getattr(found, "tracks", ()):
                assert (np.diff(track.time) > 0).all(), file
                assert (np.abs(track.lat) <= 90).all(), file


@given(
    start=st.integers(946_684_800, 2_000_000_000),
    place=st.tuples(st.floats(-80, 80), st.floats(-179, 179)).filter(lambda place: abs(place[0]) > 0.01),
    zone=st.sampled_from(["UTC", "Europe/Zurich", "America/Detroit", "Asia/Kolkata"]),
    spelling=st.sampled_from(
        ["%Y-%m-%dT%H:%M:%S%z", "%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%b %d, %Y %I:%M:%S %p"]
    ),
    delimiter=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    order=st.permutations(range(4)),
)
def test_any_way_of_saving_a_track_gives_the_track(start, place, zone, spelling, delimiter, mark, encoding, order):
    rows = [["Time", "Latitude", "Longitude", "Höhe"]]
    for second in range(3):
        clock = datetime.fromtimestamp(start + second, ZoneInfo(zone)).strftime(spelling)
        rows.append([clock, *(f"{value:.6f}".replace(".", mark) for value in (*place, 410))])
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([row[column] for column in order] for row in rows)
    (track,) = read(text.getvalue().encode(encoding), timezone=zone).tracks
    assert track.time.tolist() == [start, start + 1, start + 2]
    assert (track.lat[0], track.lon[0]) == pytest.approx(place, abs=1e-6)

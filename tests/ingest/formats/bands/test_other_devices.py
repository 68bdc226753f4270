"""Further bands and phone apps, units, and tables that a user describes."""

import json

import numpy as np
import pytest

from analysis.errors import Refusal
from ingest.formats.core.description import read_descriptions
from ingest.formats.core.faults import BadFile
from tests.support.devices import LAT, LON
from tests.support.exports import BANDS, PHONES, SKIN, rows
from tests.support.files import START, read


def assert_is_the_recording(contents):
    (recording,) = contents.recordings
    assert (recording.start, recording.eda.rate_hz) == pytest.approx((START, 4), abs=1e-3, rel=0)
    np.testing.assert_allclose(recording.eda.values, SKIN, atol=5e-4)


@pytest.mark.parametrize("name", BANDS)
def test_every_band_gives_the_recording(name):
    contents = read(BANDS[name])
    assert contents.format == name
    assert_is_the_recording(contents)


def test_the_files_of_one_export_make_one_recording():
    (recording,) = read(BANDS["empatica-csv"]).recordings
    assert (recording.tags, recording.acceleration.values[0].tolist()) == ((START + 5,), [0, 0, 1])
    assert recording.temperature.values[0] == read(BANDS["emotibit"]).recordings[0].temperature.values[0] == 32.5


@pytest.mark.parametrize("name", PHONES)
def test_every_phone_gives_the_track(name):
    contents = read(PHONES[name])
    (track,) = contents.tracks
    assert (contents.format, track.time.tolist()) == (name.split()[0], [START, START + 1, START + 2])
    np.testing.assert_allclose([track.lat, track.lon], [LAT, LON], atol=1e-7, rtol=0)


def test_a_sparse_track_says_so():
    fixes = [{"tst": START + 120 * step, "lat": 47 + step / 1000, "lon": 8} for step in range(5)]
    assert "every 120 s, which is too sparse" in read(json.dumps(fixes)).warnings[0]


IN_UNITS = {
    "time,GSR (kOhm)": lambda skin: 1e3 / skin,
    "time,GSR [kΩ]": lambda skin: 1e3 / skin,
    "time,eda_ohms": lambda skin: 1e6 / skin,
    "time,Skin resistance (MΩ)": lambda skin: 1 / skin,
    "time,EDA (nS)": lambda skin: skin * 1e3,
    "time,EDA (S)": lambda skin: skin / 1e6,
    "time,eda\ns,mS": lambda skin: skin / 1e3,
    "time,gsr": lambda skin: f"{skin * 1e3:.1f} nS",
}


@pytest.mark.parametrize("header", IN_UNITS)
def test_a_unit_is_honoured_wherever_it_is_written(header):
    assert_is_the_recording(read(rows(header, lambda time, skin: f"{time},{IN_UNITS[header](skin)}")))


def test_the_other_signals_have_units_too_and_marks_for_no_reading_are_no_values():
    header = "time,eda,Temp (°F),hr,acc_x (m/s²),acc_y (m/s²),acc_z (m/s²),battery"
    contents = read(rows(header, lambda time, skin: f"{time},{skin},89.6,{72 if time % 2 else -1},0,0,0.980665,80"))
    (recording,) = contents.recordings
    assert (recording.temperature.values[0], recording.acceleration.values[0, 2]) == pytest.approx((32, 0.1))
    assert np.nanmin(recording.heart_rate.values) == 72
    outcomes = {reading.title: reading.outcome for reading in contents.readings}
    assert (outcomes["Temp (°F)"], outcomes["battery"]) == ("Skin temperature (°F)", "not used")


@pytest.mark.parametrize(("factor", "words"), [(200, "from 380.* to 420"), (1e-6, "from 1.9e-06 to 2.1e-06")])
def test_values_that_no_skin_gives_are_refused_with_their_range(factor, words):
    with pytest.raises(BadFile, match=words):
        read(rows("time,eda", lambda time, skin: f"{time},{skin * factor}"))


def test_content_decides_and_not_the_name():
    assert_is_the_recording(read(rows("unix_timestamp,eda", lambda time, skin: f"{time * 1e6:.0f},{skin}"), "eda.csv"))
    with pytest.raises(BadFile, match=r"too slow .* raw_data"):
        read("timestamp_unix,timestamp_iso,participant_full_id,eda_scl_usiemens\n1,2,3,4\n", "P_eda.csv")


UNKNOWN = rows(
    "Takt;Haut;Notiz", lambda time, skin: f"{(time - START) * 1000:.0f};{1e3 / skin:.3f};x".replace(".", ",")
)
COLUMNS = {"Takt": {"is": "time", "unit": "ms"}, "Haut": {"is": "eda", "unit": "kΩ"}, "Notiz": None}


def test_an_unknown_table_names_its_titles_and_is_read_by_a_description(command, tmp_path):
    with pytest.raises(BadFile, match="Takt, Haut, Notiz"):
        read(UNKNOWN)
    with pytest.raises(BadFile, match="say when it began"):
        read(UNKNOWN, descriptions=read_descriptions("", json.dumps({"columns": COLUMNS})))
    described = json.dumps({"columns": COLUMNS, "timezone": "Europe/Zurich", "start": "2024-04-23T12:15:00"})
    assert_is_the_recording(read(UNKNOWN, descriptions=read_descriptions("", described)))

    (tmp_path / "table.csv").write_text(UNKNOWN)
    (tmp_path / "columns.json").write_text(described)
    flags = [tmp_path / "table.csv", "--columns", tmp_path / "columns.json"]
    shown = command("inspect", *flags).out
    assert all(words in shown for words in ("2024-04-23T10:15:00Z", "Haut → EDA (kΩ)", "Notiz → not used"))
    assert command("score", *flags, "--start", "2024-05-01T08:00:00", "-o", tmp_path / "windows.csv").code == 0
    assert "2024-05-01T08:00:09Z" in (tmp_path / "windows.csv").read_text()


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"a": "time"}, "which is the EDA"),
        ({"a": "time", "b": "mood"}, "cannot be “mood”"),
        ({"a": "time", "b": {"is": "eda", "unit": "°F"}}, "cannot be in °F"),
        ({"a": "time", "b": "eda", "c": "eda"}, "Only one column"),
        ([], "no description"),
    ],
)
def test_a_bad_description_is_refused(columns, words):
    with pytest.raises(Refusal, match=words):
        read_descriptions("columns.json", json.dumps({"columns": columns}))

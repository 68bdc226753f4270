import json
from dataclasses import replace

import edfio
import numpy as np
import pandas as pd
import pytest

from analysis.recording import Eeg
from analysis.simulation.device_files import e4_zip
from ingest.formats.core.contents import File, ReadOptions
from ingest.formats.core.faults import BadFile
from ingest.formats.study_tables.windows_csv import read_windows
from tests.support.eeg import brain, edf, mentalab_csv, worn
from tests.support.files import START, eda_recording, read, zipped
from tests.support.paths import DATA, needs_data

TRUTH = brain([0] * 10, rate_hz=250)
EEG = worn(TRUTH, 250)
CSV = mentalab_csv(EEG).decode()
LINES = CSV.splitlines(keepends=True)


def eeg_in(data, name="file", **options):
    (recording,) = read(data, name, **options).recordings
    return recording.eeg


@pytest.mark.parametrize(
    "data",
    [
        CSV,
        CSV.replace(",", ";").replace(".", ",").encode("utf-16"),
        CSV.replace("\n", ",fine\n").replace("\n513.2500,", "\n,"),
        mentalab_csv(EEG, START),
        zipped(
            {
                "a_ExG.csv": CSV,
                "a_Marker.csv": "TimeStamp,Code\n",
                "a_ORN.csv": "TimeStamp,ax,ay,az,gx,gy,gz,mx,my,mz\n",
            }
        ),
        edf(EEG),
        edf(replace(EEG, start=0), unit=("mV", 1000)),
        edf(EEG, bdf=True, others=[edfio.BdfSignal(np.arange(2500.0), 250, label="Status")]),
    ],
    ids=["csv", "saved again", "notes and a lost time", "unix times", "zip", "edf", "edf in mV without a date", "bdf"],
)
def test_every_form_gives_the_same_eeg(data):
    eeg = eeg_in(data, eeg_start=START, eeg_references=("REF",))
    assert (eeg.start, eeg.rate_hz, eeg.channels, eeg.references) == (START, 250, EEG.channels, ("ref",))
    assert np.abs((eeg.values - eeg.values[0]) - (EEG.values - EEG.values[0])).max() < 0.02


def test_the_given_start_comes_first_then_the_file_s_clock_then_the_name():
    name = "P01/walk_2024-04-23T12-15-00_ExG.csv"
    assert eeg_in(edf(EEG, bdf=True), eeg_start=START + 9).start == START + 9
    assert eeg_in(edf(EEG), name, timezone="Europe/Zurich").start == START - 7200
    assert eeg_in(CSV, name, eeg_start=START + 9).start == START + 9
    assert eeg_in(CSV, name, timezone="Europe/Zurich").start == START


def test_eeg_that_cannot_be_read_yet_does_not_hold_up_the_rest_of_its_zip():
    contents = read(zipped({"e4.zip": e4_zip(eda_recording(60)), "a_ExG.csv": CSV}))
    assert contents.samples == 240
    assert "say when it began" in contents.warnings[0]


def test_lost_packets_stay_a_gap_and_move_nothing():
    contents = read("".join(LINES[:1001] + LINES[1017:]), eeg_start=START)
    values = contents.recordings[0].eeg.values
    assert np.flatnonzero(np.isnan(values[:, 0])).tolist() == list(range(1000, 1016))
    assert values[-1] + 300_000 == pytest.approx(EEG.values[-1], abs=0.01)
    assert "0.06 s of samples are missing" in contents.warnings[0]


def test_an_accelerometer_in_an_edf_is_left_out_unless_it_is_the_reference():
    data = edf(EEG, others=[edfio.EdfSignal(np.sin(np.arange(500.0)), 50, label="Acc Z", physical_dimension="g")])
    assert "left out: Acc Z" in read(data).warnings[1]
    assert eeg_in(data, eeg_references=("acc z",)).values[::5, -1] == pytest.approx(np.sin(np.arange(500)), abs=1e-3)


def test_an_edf_that_is_cut_off_keeps_what_it_has():
    contents = read(edf(EEG)[:-3000])
    assert contents.samples == 2000
    assert "not as long as its header says" in contents.warnings[1]


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (CSV, {"eeg_start": None}, "no clock, so say when it began"),
        (CSV, {"eeg_references": ("ch9",)}, "no channel “ch9”. The channels are F3, F4, P3, P4, ref"),
        (CSV, {"eeg_references": EEG.channels}, "none is left for the scalp"),
        (CSV + "".join(LINES[1:]), {}, "line 2502: “512.25” under TimeStamp is earlier"),
        (CSV + "9000000,1,1,1,1,1\n", {}, "too long a break"),
        ("".join(LINES[:100]), {}, "fewer than 2 seconds"),
        ("".join(LINES[::10]), {}, "25 samples a second"),
        (zipped({"a.csv": CSV, "b.csv": CSV}), {}, "one start cannot serve several"),
        (edf(EEG)[:300], {}, "EDF file is damaged"),
        (edf(EEG, unit=("degC", 1)), {}, "holds no EEG"),
    ],
    ids=range(10),
)
def test_refusals_name_the_cause(data, options, words):
    with pytest.raises(BadFile, match=words):
        read(data, **{"eeg_start": START} | options)


@pytest.mark.parametrize("kind", ["csv", "edf"])
def test_denoise_keeps_rows_and_names(command, tmp_path, kind):
    kept = np.r_[:1000, 1016:2500] if kind == "csv" else np.arange(2500)
    (tmp_path / "in").write_bytes("".join(LINES[:1001] + LINES[1017:]).encode() if kind == "csv" else edf(EEG))
    assert command("eeg", "denoise", tmp_path / "in", "--reference", "ref", "-o", tmp_path / "out.csv").code == 0
    clean = pd.read_csv(tmp_path / "out.csv")
    assert list(clean) == ["TimeStamp", *EEG.channels]
    assert clean.TimeStamp.to_numpy() == pytest.approx(kept / 250 + (512.25 if kind == "csv" else START), abs=1e-4)
    assert (clean.F3 - TRUTH[kept, 0]).std() < 0.4 * TRUTH.std()


def test_denoise_takes_out_more_only_when_asked(command, tmp_path):
    hum = 30 * np.sin(2 * np.pi * 50 * np.arange(2500) / 250)[:, None]
    (tmp_path / "in").write_bytes(mentalab_csv(Eeg(0, 250, np.c_[TRUTH + hum, 0 * hum], EEG.channels)))
    arguments = ["eeg", "denoise", tmp_path / "in", "-o", tmp_path / "out.csv"]
    assert "--reference" in command(*arguments).err
    for more, left_uv in (([], hum.std()), (["--all"], 0)):
        command(*arguments, "--reference", "ref", *more)
        assert (pd.read_csv(tmp_path / "out.csv").P3 - TRUTH[:, 2]).std() == pytest.approx(left_uv, abs=5)


def test_score_places_eeg_at_the_given_start(command, tmp_path):
    (tmp_path / "a_ExG.csv").write_text(CSV)
    arguments = ["score", tmp_path / "a_ExG.csv", "-o", tmp_path / "out.csv", "--timezone", "Europe/Zurich"]
    assert "--start" in command(*arguments).err
    assert "does not read EEG" in command(*arguments, "--start", "2024-04-23 12:15").err
    assert pd.read_csv(tmp_path / "out.csv").time[0] == "2024-04-23T10:15:00Z"


def test_windows_of_one_kind():
    rows = [
        f"A,1,{START + second},47,8,{cells}\n"
        for second, cells in enumerate(["1,distress", "1,eustress", "0,", "1,stress", ","])
    ]
    file = File("windows.csv", "".join(["participant,trip,time,lat,lon,stress,kind\n", *rows]).encode())
    assert read_windows(file, ReadOptions(), "Distress")[0].stress.tolist() == [1, 0, 0, -1, -1]
    with pytest.raises(BadFile, match="Its kinds are: distress, eustress, stress"):
        read_windows(file, ReadOptions(), "fear")


@needs_data
@pytest.mark.parametrize(("name", "samples"), [("eeg-formats", 2496), ("eeg-arithmetic/S00_rest.edf", 45_500)])
def test_real_files(command, name, samples):
    facts = json.loads(command("inspect", DATA / name, "--json").out)
    assert (facts["samples"], facts["rate_hz"], facts["start"]) == (samples, 250, None)

"""The commands that need no server."""

import json

import geopandas
import pandas as pd
import pytest

from analysis.simulation.device_files import e4_zip, gpx, streets_geojson
from analysis.spatial.methods import METHODS
from tests.support.files import eda_recording, northward, small_town, write_study_folder
from tests.support.lab import write_lab
from tests.support.paths import DATA, needs_data
from tests.support.streets import street_walks
from tests.support.towns import as_csv

COLUMNS = "participant,trip,time,lat,lon,stress,probability,quality,activity,heart_rate,breathing_rate,evidence,stay"
PROPERTIES = "rank,status,p_value,lon,lat,windows,stress_windows,participants,stressed_participants,observed,expected"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "P07.zip").write_bytes(e4_zip(eda_recording(onsets=[300])))
    (tmp_path / "walk.gpx").write_bytes(gpx(northward(500)))
    (tmp_path / "empty.csv").touch()


def test_score_writes_a_row_a_second(command):
    assert command("score", "P07.zip", "--gps", "walk.gpx", "-o", "windows.csv").code == 0
    rows = pd.read_csv("windows.csv")
    assert ",".join(rows) == COLUMNS
    assert (len(rows), rows.time[1], rows.participant[0], rows.lat.count()) == (600, "2024-04-23T10:15:01Z", "P07", 500)
    assert (rows.stress.isna() == rows.probability.isna()).all()
    assert (rows.stress.dropna() == (rows.probability.dropna() > 0.5)).all()
    assert (rows.quality[rows.stress.isna()] != "ok").all()
    assert rows.stress[301] == 1


def test_from_a_study_folder_with_a_bad_file_to_its_hotspot(command, tmp_path):
    (write_study_folder(tmp_path / "study") / "P01" / "cut.zip").write_bytes(b"PK\3\4")
    assert "P01: skipped cut.zip" in command("score", "study", "-o", "windows.csv").err
    assert command("hotspots", "windows.csv", "-o", "out.geojson").code == 0
    (spot,) = geopandas.read_file("out.geojson").query("status == 'confirmed'").itertuples()
    assert small_town().distances_to_stressors_m(spot.lat, spot.lon).min() < 20
    assert "weigh by their evidence" in str(json.loads((tmp_path / "out.geojson").read_text())["run"]["notes"])

    (tmp_path / "streets.geojson").write_bytes(streets_geojson(small_town().town))
    assert command("hotspots", "windows.csv", "--streets", "streets.geojson", "-o", "out.geojson").code == 0
    (spot,) = geopandas.read_file("out.geojson").query("status == 'confirmed'").itertuples()
    assert (spot.street in small_town().town.streets, spot.radius_m) == (True, 12)
    assert small_town().distances_to_stressors_m(spot.lat, spot.lon).min() < 8
    assert "are matched to streets" in (tmp_path / "out.geojson").read_text()


def test_score_says_why_little_is_usable(command, tmp_path):
    (tmp_path / "off.zip").write_bytes(e4_zip(eda_recording(level=0.001)))
    assert (
        "None of the signal is usable. The band was not on a wrist." in command("score", "off.zip", "-o", "w.csv").err
    )
    assert "of the signal" not in command("score", "P07.zip", "-o", "w.csv").err


@pytest.mark.parametrize("method", METHODS)
def test_hotspots_need_only_six_columns(command, tmp_path, method):
    (tmp_path / "windows.csv").write_text(as_csv(street_walks([300])))
    assert command("hotspots", "windows.csv", "--method", method, "--permutations", 99, "-o", "out.geojson").code == 0
    found = geopandas.read_file("out.geojson")
    assert set(PROPERTIES.split(",")) <= set(found)
    assert (found.status[0], found.p_value[0], found.geom_type[0]) == ("confirmed", 0.01, "Polygon")
    assert found.iloc[0].get("gi_class") == (3 if method == "getis-ord" else None)


def test_inspect(command):
    assert json.loads(command("inspect", "P07.zip", "--json").out) == {
        "format": "e4",
        "start": "2024-04-23T10:15:00Z",
        "end": "2024-04-23T10:25:00Z",
        "samples": 2400,
        "warnings": [],
    }


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("score missing.zip -o out", "No such file"),
        ("score empty.csv -o out", "file is empty"),
        ("score walk.gpx -o out", "no recording"),
        ("score P07.zip --model walk.gpx -o out", "no Stressmap model"),
        ("score P07.zip --timezone Mars -o out", "not a time zone"),
        ("score P07.zip -o nowhere/out", "folder does not exist"),
        ("hotspots walk.gpx -o out", "no header row"),
        ("hotspots empty.csv --method magic -o out", "is no method"),
        ("hotspots empty.csv --permutations 0 -o out", "permutations"),
        ("inspect empty.csv", "file is empty"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(command, tmp_path, line, words):
    result = command(*line.split())
    assert result.code == 1
    assert words in result.err
    assert len(list(tmp_path.iterdir())) == 3


@needs_data
def test_every_real_track_is_read(command):
    for path in (DATA / "gps-formats").iterdir():
        assert json.loads(command("inspect", path, "--json").out)["samples"] > 1, path.name


def test_train_validate_calibrate_and_score(command, tmp_path):
    write_lab(tmp_path / "lab")
    result = json.loads(command("validate", "lab", "--method", "svm", "--scheme", "loso", "--json").out)
    assert (result["scheme"], result["folds"], result["baseline"]["balanced_accuracy"]) == ("subject", 4, 0.5)
    assert result["balanced_accuracy"] > 0.9
    assert "always one class" in command("train", "lab", "--method", "activity-first", "-o", "model").out
    assert command("train", "lab", "--calibrate", "P01", "--model", "model", "-o", "personal").code == 0
    assert command("score", "lab/P01", "--model", "personal", "-o", "windows.csv").code == 0
    assert pd.read_csv("windows.csv").kind[[340, 520, 700]].fillna("").tolist() == ["mental", "", "social"]

    (tmp_path / "lab" / "labels.csv").unlink()
    assert "No label" in command("train", "lab", "-o", "model").err
    assert "Not validated" in command("train", "lab", "--method", "k-means", "-o", "model").out


def test_a_folder_gives_the_same_on_several_cores_as_on_one(command, tmp_path, monkeypatch):
    folder = write_study_folder(tmp_path / "study")
    (folder / "P02" / "empty.csv").touch()
    alone = command("score", folder, "-o", tmp_path / "windows.csv")
    expected = (tmp_path / "windows.csv").read_bytes()
    monkeypatch.setattr("hotspots.site.commands.score._PARALLEL_FROM_BYTES", 0)
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    assert command("score", folder, "-o", tmp_path / "windows.csv") == alone
    assert (tmp_path / "windows.csv").read_bytes() == expected
    assert "P02: skipped empty.csv" in alone.err

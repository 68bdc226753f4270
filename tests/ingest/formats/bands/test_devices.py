import numpy as np
import pytest

from analysis.signals.cleaning import clean
from analysis.trips import Quality
from ingest.formats.core.faults import BadFile
from tests.support.devices import KML, avro, embraceplus, fit, nmea, sentence, workbook
from tests.support.files import START, read
from tests.support.paths import DATA, needs_data


@pytest.mark.parametrize(("scale", "g"), [({}, 1), ({"conversionFactor": 1 / 1024}, 2)])
def test_embraceplus(scale, g):
    (recording,) = read(embraceplus(**scale)).recordings
    assert (recording.start, recording.eda.rate_hz, recording.bvp, recording.tags) == (
        START,
        4.00026,
        None,
        (START + 5,),
    )
    assert recording.acceleration.values[0].tolist() == [0, -g / 2, g]


def test_embraceplus_files_join_without_a_seam():
    signals = clean([read(embraceplus(START + offset)).recordings[0] for offset in (100.2, 0)])
    assert (signals.quality[60:190] == Quality.OK).all()


@needs_data
def test_real_embraceplus_files_give_one_wearing_with_a_pulse_and_gravity():
    recordings = [read(path.read_bytes()).recordings[0] for path in (DATA / "embraceplus" / "P01").iterdir()]
    signals = clean(recordings)
    assert len(signals) == pytest.approx(sum(len(part.eda.values) for part in recordings) / 4, abs=3)
    assert Quality.GAP not in signals.quality[:-10]
    assert 60 < np.nanmedian(signals.heart_rate) < 100
    assert np.median(np.linalg.norm(recordings[0].acceleration.values, axis=1)) == pytest.approx(1, abs=0.05)


@needs_data
def test_a_real_fit_file_agrees_with_its_published_decoding():
    ours, theirs = (
        read((DATA / "gps-formats" / f"fit_fenix5-walk{end}").read_bytes()).tracks[0]
        for end in (".fit", "-records.csv")
    )
    np.testing.assert_equal(vars(ours), vars(theirs))


def test_a_cut_off_fit_file_keeps_what_it_has():
    contents = read(fit()[:-8])
    assert len(contents.tracks[0]) == 2
    assert "cut off" in contents.warnings[0]


def test_nmea_across_midnight_with_a_damaged_sentence():
    clocks = ["235958", "235959", "000000", "000001"]
    fixes = [sentence(f"GPGGA,{clock},3352.0,S,15112.0,E,1,08,1.1,20,M,45,M,,") for clock in clocks]
    contents = read(sentence("GPZDA,235958,31,12,2023,00,00") + "".join(fixes).replace("000001,33", "000001,43"))
    assert contents.tracks[0].time.tolist() == [1_704_067_198, 1_704_067_199, 1_704_067_200]
    assert (contents.tracks[0].lat[0], contents.tracks[0].lon[0]) == pytest.approx((-33 - 52 / 60, 151.2))
    assert "1 damaged" in contents.warnings[0]


REFUSED = {
    "no times": "<kml><Placemark><LineString><coordinates>8,47 8.1,47</coordinates></LineString></Placemark></kml>",
    "2 times for 3 points": KML.replace("<when>2024-04-23T10:15:00Z</when>", ""),
    "has no times": '{"type": "LineString", "coordinates": [[8, 47], [8.1, 47]]}',
    "the track has no times": "".join(line for line in nmea().splitlines(True) if "GGA" in line),
    "FIT file is damaged": fit()[:27] + b"\xff" + fit()[28:],
    "cut off, damaged": embraceplus()[:-100],
    "not from an EmbracePlus": avro({"reading": 1}),
    "holds no EDA": embraceplus(seconds=0),
    "several sheets": workbook("time,eda\n1,2\n", "time,eda\n3,4\n"),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_refusal_names_the_cause(words):
    with pytest.raises(BadFile, match=words):
        read(REFUSED[words])

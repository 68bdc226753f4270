"""Signal tables, labels and windows.csv, which share the table reader."""

import numpy as np
import pytest

from analysis.spatial.inputs.windows import UNUSABLE
from analysis.stress.training_data.labels import Label
from ingest.formats.core.contents import File, ReadOptions
from ingest.formats.core.faults import BadFile
from ingest.formats.study_tables.labels import read_labels
from ingest.formats.study_tables.windows_csv import read_windows
from tests.support.devices import workbook
from tests.support.files import START, read

SAVED_AGAIN = {
    "xlsx": workbook,
    "plain": lambda text: text.encode(),
    "BOM and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "title, blank rows and trailing separators": lambda text: f"Study\n\n{text}\n".replace("\n", ",,\n").encode(),
    "quoted": lambda text: "\n".join('"' + line.replace(",", '","') + '"' for line in text.splitlines()).encode(),
}
saved_again = pytest.mark.parametrize("save", SAVED_AGAIN.values(), ids=SAVED_AGAIN)


@saved_again
def test_signal_table(save):
    rows = "".join(f"{START + k / 4},{1 + k / 100},0,0,9.80665,{'' if k % 4 else '47.5'},8.25\n" for k in range(40))
    contents = read(save("time,EDA (µS),acc_x,acc_y,acc_z,lat,lon\n" + rows))
    (recording,), (track,) = contents.recordings, contents.tracks
    assert (recording.start, recording.eda.rate_hz) == (START, 4)
    assert recording.eda.values == pytest.approx(1 + np.arange(40) / 100)
    assert recording.acceleration.values[0] == pytest.approx([0, 0, 1])
    assert (track.time - START).tolist() == list(range(10))


def test_a_signal_table_keeps_its_gaps():
    seconds = [*range(20), *range(50, 70), *range(1000, 1020)]
    first, second = read("time,eda\n" + "".join(f"{START + s},1.5\n" for s in seconds)).recordings
    assert np.flatnonzero(np.isnan(first.eda.values)).tolist() == list(range(20, 50))
    assert second.start == START + 1000


@saved_again
def test_labels(save):
    text = (
        f"participant,start,end,label,score\n007,{START},{START + 60},Calm,\n007,{START + 60},{START + 90},fear,7.5\n"
    )
    labels, _ = read_labels(File("labels.csv", save(text)), ReadOptions())
    assert labels == [Label("007", START, START + 60, "calm"), Label("007", START + 60, START + 90, "fear", score=7.5)]


@pytest.mark.parametrize(
    ("row", "message"), [(f"A,{START},{START},calm", "not after the start"), (f"A,{START},{START + 9},clam", "“calm”")]
)
def test_doubtful_labels_are_refused(row, message):
    with pytest.raises(BadFile, match=f"line 2: .*{message}"):
        read_labels(File("labels.csv", f"participant,start,end,label\n{row}\n".encode()), ReadOptions())


@saved_again
def test_windows(save):
    text = (
        f"participant,trip,time,lat,lon,stress\nA,1,{START},47.5,8.25,1\nA,1,{START + 1},,,0\nB,1,{START},47.5,8.25,\n"
    )
    windows, _ = read_windows(File("windows.csv", save(text)), ReadOptions())
    assert windows.stress.tolist() == [1, 0, UNUSABLE]
    assert windows.trip.tolist() == windows.participant.tolist() == [0, 0, 1]
    np.testing.assert_equal(windows.lat, [47.5, np.nan, 47.5])

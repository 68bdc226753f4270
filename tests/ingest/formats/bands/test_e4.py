import re

import numpy as np
import pytest

from analysis.recording import Recording, Signal
from analysis.simulation.device_files import e4_zip
from ingest.formats.core.faults import BadFile
from tests.support.files import START, read, unzipped, zipped

RNG = np.random.default_rng(0)
RECORDING = Recording(
    eda=Signal(START, 4, RNG.uniform(1, 2, 400).round(6)),
    bvp=Signal(START, 64, RNG.normal(0, 40, 6400).round(2)),
    heart_rate=Signal(START + 10, 1, RNG.uniform(60, 80, 90).round(2)),
    temperature=Signal(START, 4, RNG.uniform(31, 33, 400).round(2)),
    acceleration=Signal(START, 32, RNG.integers(-64, 64, (3200, 3)) / 64),
    tags=(START + 20.5,),
)
FILES = unzipped(e4_zip(RECORDING))


def each(change):
    return zipped({name: change(text) for name, text in FILES.items()})


def with_eda(change):
    return zipped(FILES | {"EDA.csv": change(FILES["EDA.csv"])})


FORMS = {
    "as exported": zipped(FILES),
    "empty IBI": zipped(FILES | {"IBI.csv": "", "info.txt": "About this export"}),
    "renamed": zipped({name.replace(".csv", "_S02.csv"): text for name, text in FILES.items()}),
    "lower case in a folder": zipped({f"a b/{name.lower()}": text for name, text in FILES.items()}),
    "from a Mac": zipped(FILES | {"__MACOSX/._EDA.csv": b"\0\5\26\7"}),
    "zip within a zip": zipped({"inner.zip": zipped(FILES)}),
    "start as a date": with_eda(lambda text: text.replace(f"{START}.000000", "2024-04-23 10:15:00")),
    "BOM and CRLF": each(lambda text: "\ufeff" + text.replace("\n", "\r\n")),
    "UTF-16": each(lambda text: text.encode("utf-16")),
    "semicolons and decimal commas": each(lambda text: text.replace(",", ";").replace(".", ",")),
    "trailing separators": each(lambda text: text.replace("\n", ",,\n")),
    "title and blank rows": each(lambda text: f"Export\n\n{text}\n\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_recording(form):
    (recording,) = read(FORMS[form]).recordings
    assert recording.tags == RECORDING.tags
    for name in ("eda", "bvp", "heart_rate", "temperature", "acceleration"):
        found, written = getattr(recording, name), getattr(RECORDING, name)
        assert (found.start, found.rate_hz) == (written.start, written.rate_hz)
        np.testing.assert_allclose(found.values, written.values)


def test_eda_alone_is_enough():
    (recording,) = read(zipped({"EDA.csv": FILES["EDA.csv"], "HR.csv": "", "tags.csv": ""})).recordings
    assert (recording.end, recording.heart_rate, recording.tags) == (START + 100, None, ())


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (with_eda(lambda text: text.replace(f"{START}.000000", "1.71E+09")), r"EDA.csv, line 1: .*rounded"),
        (with_eda(lambda text: text.split("\n", 2)[2]), r"EDA.csv, line 1: .*header rows"),
        (with_eda(lambda text: text + "1.038.145\n"), r"EDA.csv, line 403: .*1.038.145.*thousands"),
        (zipped({"BVP.csv": FILES["BVP.csv"]}), "without its EDA.csv"),
        (zipped(FILES)[:9000], "cut off or damaged"),
        (zipped({"letter.txt": "Dear all"}), "no recording or track"),
        (b"", "empty"),
        (b"%PDF-1.7 ...", "no recording or track"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_cause(data, message):
    with pytest.raises(BadFile, match=message):
        read(data)


def test_the_impossible_is_kept_out_with_a_warning():
    changed = {
        "EDA.csv": FILES["EDA.csv"] + FILES["EDA.csv"].split("\n", 2)[2],
        "TEMP.csv": re.sub(r"(?m)^31\.5\d$", "382.18", FILES["TEMP.csv"]),
        "tags.csv": f"{START - 500}\n{START + 5}\n",
    }
    contents = read(zipped(FILES | changed))
    (recording,) = contents.recordings
    assert (recording.end, recording.tags) == (START + 100, (START + 5,))
    assert np.nanmax(recording.temperature.values) <= 33
    for words in ("repeats itself", "impossible temperatures", "outside the recording"):
        assert any(words in warning for warning in contents.warnings)

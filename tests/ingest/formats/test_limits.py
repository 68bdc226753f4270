"""Files past the limits, read by a process whose memory and processor time are capped."""

import gzip
import json
import signal
import struct
import subprocess
import sys

import pytest

from ingest.formats.core.faults import BadFile
from ingest.formats.tables.table import simplified
from tests.support.devices import TRACKS, avro
from tests.support.exports import BANDS, opensignals
from tests.support.files import START, read, unzipped, zipped
from tests.support.paths import ROOT

CAPPED_READER = """
import json, pathlib, resource, sys
from ingest.formats.core.contents import ReadOptions
from ingest.formats.folders.study_folder import load
from ingest.formats.registry import read_file
import openpyxl, psutil

resource.setrlimit(resource.RLIMIT_AS, [psutil.Process().memory_info().vms + 2**29] * 2)
resource.setrlimit(resource.RLIMIT_CPU, [60, 60])
answers = {}
for path in pathlib.Path(sys.argv[1]).iterdir():
    try:
        answers[path.name] = read_file(load(path), ReadOptions()).format
    except Exception as error:
        answers[path.name] = repr(error)
print(json.dumps(answers))
"""


def claiming(data, size):
    """The zip, with its last entry's stated size changed."""
    at = data.rindex(b"PK\1\2") + 24
    return data[:at] + struct.pack("<I", size) + data[at + 4 :]


def nested(depth):
    return zipped({"inner.zip": nested(depth - 1)}) if depth else TRACKS["fit"]


ENTITIES = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(10))
CASES = {
    "larger than 1 GB": None,
    "unpacks to more than 1 GB": lambda: claiming(zipped({"EDA.csv": "0"}), 2**31),
    "the zip unpacks to more": lambda: gzip.compress(bytes(2**24), 1) * 80,
    "cut off or damaged": lambda: claiming(zipped({"EDA.csv": bytes(2**24)}), 10),
    "more than 5,000 files": lambda: zipped({f"{number}.gpx": "" for number in range(5001)}),
    "nested more than 4 deep": lambda: nested(6),
    "nested more than 100 deep": lambda: b"<gpx>" + b"<a>" * 10**6,
    "declares XML entities": lambda: f'<!DOCTYPE gpx [<!ENTITY e0 "ha">{ENTITIES}]><gpx>&e10;</gpx>'.encode(),
    "no GeoJSON track": lambda: b'{"features":' + b"[" * 10**6,
    "lists and objects": lambda: b'{"features":[' + b"[]," * 16_000_000,
    "more than 40,000,000 rows": lambda: b"time,lat,lon\n" + b"\n" * 41_000_000,
    "empty cells": lambda: b"time,lat,lon" + b",a" * 900 + b"\n" * 10**6,
    "days of unbroken recording": lambda: zipped({"EDA.csv": f"{START}.0\n0.5\n" + "1\n" * 400_000}),
    "bytes when unpacked": lambda: claiming(zipped(unzipped(TRACKS["xlsx"])), 2**29),
    "location history is damaged": lambda: b'{"tst":1,"a":' + b"[" * 5000 + b"]" * 5000 + b"}",
    "more than 3,000,000 points": lambda: b'{"tst":1}\n' * 3_000_001,
    "OpenSignals header is damaged": lambda: b"# OpenSignals Text File Format\n# " + b'{"a":' * 10**5 + b"}",
    "than 7 days": lambda: opensignals([0], 1).encode() + b"0\t0\t9000\n" * 700_000,
    "than 1,000 columns": lambda: BANDS["nuanic"].replace("srrn,", "srrn," + "a," * 1500).encode(),
    "not from an EmbracePlus": lambda: avro({"rawData": [None] * 5}),
}


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    for number, make in enumerate(CASES.values()):
        with (folder / str(number)).open("wb") as file:
            file.write(make()) if make else file.truncate(2**30 + 1)
    found = json.loads(subprocess.check_output([sys.executable, "-c", CAPPED_READER, folder], cwd=ROOT))
    return {words: found[str(number)] for number, words in enumerate(CASES)}


@pytest.mark.parametrize("words", CASES)
def test_a_file_past_a_limit_is_refused(answers, words):
    assert answers[words].startswith("BadFile")
    assert words in answers[words]


def test_paths_in_an_archive_never_touch_the_disk(command, tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    (tmp_path / "odd.zip").write_bytes(zipped({"../up.fit": TRACKS["fit"], f"{tmp_path}/absolute.fit": TRACKS["fit"]}))
    assert "samples: 6" in command("inspect", "../odd.zip").out
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["here", "odd.zip"]


ODD_TABLES = {
    "blank lines": lambda size: "time,eda\n" + ",\n" * size,
    "open brackets": lambda size: "time," + "(" * size + ",eda\n",
    "digits without an end": lambda size: "time,eda\n" + f"{START},{'1' * size}x\n" * 2,
    "a unit row of blanks": lambda size: "time,eda\n" + " ," * size + "x\n",
    "comments": lambda size: "time,eda\n" + "#" * size + "1\n",
}


@pytest.mark.parametrize("odd", ODD_TABLES)
def test_no_pattern_backtracks_on_an_odd_table(odd):
    """One that did would take hours at this size. The alarm counts processor time, so a busy machine does no harm."""

    def give_up(*_):
        raise TimeoutError

    usual = signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, 60)
    try:
        with pytest.raises(BadFile):
            read(ODD_TABLES[odd](500_000))
        assert simplified("(" * 500_000 * (odd == "open brackets")) == ""
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, usual)

"""Files and signals that are kept out of the memory read the same as those in it."""

from pathlib import Path

import numpy as np
import pytest

from analysis.errors import Refusal
from analysis.series.alignment import align
from analysis.simulation.body import wear_band
from analysis.simulation.device_files import e4_zip
from ingest.formats.core import archive
from ingest.formats.core.contents import File, LazyFile, ReadOptions
from ingest.formats.core.faults import BadFile
from ingest.formats.core.spool import Spool
from ingest.formats.folders.study_folder import files_in
from ingest.formats.registry import read_file
from tests.support.days import along_a_street
from tests.support.devices import embraceplus_files

RECORDING = wear_band(along_a_street((120, 1.2)), np.array([50]), np.random.default_rng(0))


@pytest.mark.parametrize("data", [e4_zip(RECORDING), next(embraceplus_files(RECORDING))[1]], ids=["e4", "avro"])
def test_signals_in_a_spool_align_as_those_in_memory(data, monkeypatch):
    (plain,), pieces = read_file(File("a", data), ReadOptions()).recordings, File.pieces
    monkeypatch.setattr(File, "pieces", lambda file, size: pieces(file, min(size, 16384)))
    (spooled,) = read_file(File("a", data), ReadOptions(spool=Spool(0))).recordings
    assert not isinstance(spooled.bvp.values, np.ndarray) and not isinstance(spooled.acceleration.values, np.ndarray)
    np.testing.assert_equal(vars(align([spooled])), vars(align([plain])))


def test_a_spooled_array_slices_as_an_array_does():
    values = np.random.default_rng(0).random((200_000, 3))
    spooled = Spool(1000).joined(np.array_split(values, 7))
    for which in (np.s_[:], np.s_[::16], np.s_[5:70_000], np.s_[1::2], np.s_[199_990:300_000], np.s_[9:3]):
        np.testing.assert_array_equal(spooled[which], values[which])


def test_a_full_temporary_folder_is_named(monkeypatch):
    with Path("/dev/full").open("wb", buffering=0) as full:
        monkeypatch.setattr(Spool, "_file", full)
        with pytest.raises(Refusal, match=r"No space left.*TMPDIR"):
            Spool(0).recording(RECORDING)


def test_members_beyond_the_limit_are_unpacked_when_used_and_still_show_their_damage():
    data = e4_zip(RECORDING)
    lazy, plain = archive.unpack(File("a.zip", data), in_memory=0), archive.unpack(File("a.zip", data))
    assert isinstance(lazy[1], LazyFile) and [each.data for each in lazy] == [each.data for each in plain]
    end = data.index(b"TEMP.csv") - 100
    pulse = archive.unpack(File("a.zip", data[:end] + bytes(8) + data[end + 8 :]), in_memory=0)[1]
    with pytest.raises(BadFile, match=r"BVP.csv: the zip is cut off or damaged"):
        len(pulse.data)


def test_files_of_a_large_folder_are_read_when_used(tmp_path, monkeypatch):
    written = dict(embraceplus_files(RECORDING, 60))
    for name, data in written.items():
        (tmp_path / name).write_bytes(data)
    monkeypatch.setattr("ingest.formats.folders.study_folder.IN_MEMORY_BYTES", 1.5 * len(next(iter(written.values()))))
    files = list(files_in(tmp_path))
    assert isinstance(files[2], LazyFile) and {file.name: file.data for file in files} == written

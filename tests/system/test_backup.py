import json
import stat
import zipfile
from pathlib import Path

import pytest

from analysis.errors import Refusal
from hotspots.site.configuration.home import Home
from hotspots.site.services.postgres import Postgres
from tests.support.files import zipped

FIRST_SCHEMA = Path(__file__).with_name("first-schema.zip")


def contents(path):
    archive = zipfile.ZipFile(path)
    return {name: sorted(archive.read(name).splitlines()) for name in archive.namelist() if "logentry" not in name}


def test_a_backup_comes_back_identical(served, installation, tmp_path):
    first, second = tmp_path / "first.zip", tmp_path / "second.zip"
    served.run("backup", first)
    assert stat.S_IMODE(first.stat().st_mode) == 0o600
    installation.run("restore", first)
    installation.run("backup", second)
    assert contents(first) == contents(second)
    assert sum(name.startswith("files/") for name in contents(first)) >= 224


def test_a_backup_of_the_first_schema_opens_whole(installation, tmp_path):
    """After a damaged and a too new one have been refused. The stored backup holds simulated data."""
    members = {name: zipfile.ZipFile(FIRST_SCHEMA).read(name) for name in zipfile.ZipFile(FIRST_SCHEMA).namelist()}
    about = json.loads(members["backup.json"])
    newer = json.dumps(about | {"migrations": [*about["migrations"], ["runs", "9999_future"]]})
    for change, words in (({"tables/studies_study": ""}, "damaged"), ({"backup.json": newer}, "newer release")):
        (tmp_path / "bad.zip").write_bytes(zipped(members | change))
        assert words in installation.run("restore", tmp_path / "bad.zip", check=False).stderr

    installation.run("restore", FIRST_SCHEMA)
    assert "holds studies (first)" in installation.run("restore", FIRST_SCHEMA, check=False).stderr
    script = Path(__file__).with_name("check_first_schema.py").read_text()
    assert installation.manage("shell", "-v0", "-c", script) == "whole"


def test_a_cluster_of_another_version_is_never_touched(tmp_path):
    postgres = Postgres(Home(tmp_path))
    postgres.data.mkdir()
    (postgres.data / "PG_VERSION").write_text("9.6\n")
    with pytest.raises(Refusal, match=r"made by PostgreSQL 9.*postgresql-9-postgis-3.*stressmap backup"):
        postgres.start()
    assert [path.name for path in postgres.data.iterdir()] == ["PG_VERSION"]

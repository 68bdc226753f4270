import subprocess
import sys
import zipfile
from types import SimpleNamespace

import pytest
from django.conf import settings
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from hotspots.site.cli import main
from hotspots.site.services import daemons
from hotspots.site.services.postgres import Postgres
from tests.support.cluster import free_port
from tests.support.installation import Installation
from tests.support.paths import ROOT

hypothesis_settings.register_profile(
    "seeded", derandomize=True, max_examples=40, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
hypothesis_settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share an installation or other costly fixture go to one process, which then makes it once."""
    for item in items:
        for fixture in {"served", "crashing", "answers"} & set(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group(fixture))


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    """Tests in this process share one embedded PostGIS."""
    with daemons.in_use(settings.HOME, [Postgres(settings.HOME)]):
        yield


@pytest.fixture
def cast(db):
    from tests.support.cast import new_cast

    return new_cast()


@pytest.fixture
def command(capsys):
    """Runs one of the commands that need no server."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        output = capsys.readouterr()
        return SimpleNamespace(code=code, out=output.out, err=output.err)

    return run


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    """The folder that installing our wheel would fill."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(folder / "installed")
    return folder / "installed"


@pytest.fixture(scope="session")
def served(wheel, tmp_path_factory):
    """`stressmap serve --demo` from the wheel, outside the checkout: real PostGIS, Redis and workers."""
    settings = {"PYTHONPATH": str(wheel), "STRESSMAP_WATCHABLE": f"http://127.0.0.1:{free_port()}"}
    with Installation(tmp_path_factory.mktemp("served") / "home", **settings) as installation:
        installation.serve("--demo")
        yield installation


@pytest.fixture
def installation(tmp_path):
    with Installation(tmp_path / "home") as fresh:
        yield fresh

"""A private PostGIS cluster on a Unix socket."""

import contextlib
import os
import pwd
import shutil
import signal
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil
import psycopg

from analysis.errors import Refusal
from hotspots.site.configuration.home import Home
from hotspots.site.services import daemons, programs

NAME = "stressmap"
# Failed statements would otherwise be logged with their values: people's positions and signals.
OPTIONS = ["listen_addresses=", "port=5432", "log_min_error_statement=panic", "log_error_verbosity=terse", "jit=off"]


class Postgres:
    def __init__(self, home: Home):
        self.folder = home.folder("postgres")
        self.data = self.folder / "data"
        self.sockets = home.sockets / "postgres"
        self.log = home.folder("logs") / "postgres.log"

    def process(self) -> psutil.Process | None:
        return daemons.process_of(self.data / "postmaster.pid")

    def start(self) -> None:
        binaries = self.binaries()
        self.sockets.mkdir(mode=0o700, exist_ok=True)
        if not self.data.exists():
            self._create_cluster(binaries)
        self._clear_stale_locks()
        with _reachable(self.folder) as folder, _reachable(self.sockets) as sockets:
            options = [word for option in OPTIONS for word in ("-c", option)]
            process = self._spawn(
                [binaries / "postgres", "-D", folder / "data", "-k", sockets, *options], folder, sockets
            )
        daemons.wait_for_start("PostgreSQL", process, self._answers, self.log)
        with self._connect() as connection:
            if not connection.execute("SELECT FROM pg_database WHERE datname = %s", [NAME]).fetchall():
                connection.execute(f"CREATE DATABASE {NAME}")

    def stop(self) -> None:
        daemons.end(self.process(), signal.SIGINT)

    def binaries(self) -> Path:
        """Return the bin folder of the version that created the cluster, or of the newest for a new cluster."""
        installed = programs.postgis_installations()
        if not installed:
            raise Refusal(f"PostgreSQL with PostGIS is missing. {programs.ADVICE}")
        if not self.data.exists():
            return installed[max(installed)]
        version = int((self.data / "PG_VERSION").read_text().partition(".")[0])
        if version not in installed:
            raise Refusal(
                f"The database in {self.data} was made by PostgreSQL {version}, which is not installed with PostGIS. "
                f"Nothing was changed. Install it (on Debian: postgresql-{version}-postgis-3) and start again. To move "
                f"to PostgreSQL {max(installed)}, then run `stressmap backup` and restore into a new STRESSMAP_HOME."
            )
        return installed[version]

    def _create_cluster(self, binaries: Path) -> None:
        draft = self.folder / "draft"  # Renamed when complete, so that an interruption leaves no partial cluster.
        shutil.rmtree(draft, ignore_errors=True)
        with _reachable(self.folder) as folder:
            options = ["-U", NAME, "--auth=trust", "--encoding=UTF8", "--no-locale"]
            if self._spawn([binaries / "initdb", "-D", folder / draft.name, *options], folder).wait():
                raise Refusal(f"The database could not be created. {daemons.log_ending(self.log)}")
        draft.rename(self.data)

    def _clear_stale_locks(self) -> None:
        """Remove the lock files that a crash left, once the old server's last process has exited."""
        if not (self.data / "postmaster.pid").exists():
            return

        def deserted() -> bool:
            running = psutil.process_iter(["name", "cwd"])
            return not any(found.info == {"name": "postgres", "cwd": str(self.data)} for found in running)

        if daemons.wait_until(deserted, 30):
            for stale in [self.data / "postmaster.pid", *self.sockets.glob("*.lock")]:
                stale.unlink(missing_ok=True)

    def _spawn(self, command: list[Any], *folders: Path) -> psutil.Popen:
        as_other_user: dict[str, Any] = {}
        if account := _account():
            descriptors = [int(folder.name) for folder in folders]
            as_other_user = {
                "user": account.pw_uid,
                "group": account.pw_gid,
                "extra_groups": [],
                "pass_fds": descriptors,
            }
        with self.log.open("a") as log:
            environment = {"PATH": os.defpath, "LC_ALL": "C"}
            return psutil.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd="/",
                env=environment,
                start_new_session=True,
                **as_other_user,
            )

    def _connect(self) -> psycopg.Connection:
        return psycopg.connect(host=str(self.sockets), port=5432, user=NAME, dbname="postgres", autocommit=True)

    def _answers(self) -> bool:
        try:
            self._connect().close()
        except psycopg.OperationalError:
            return False
        return True


def _account() -> pwd.struct_passwd | None:
    """Return the account to run the server as when we are root, since PostgreSQL refuses to run as root."""
    if os.geteuid() != 0:
        return None
    try:
        return pwd.getpwnam("postgres")
    except KeyError:
        return pwd.getpwnam("nobody")


@contextlib.contextmanager
def _reachable(folder: Path) -> Iterator[Path]:
    """Yield a path by which the server can access the folder.

    Its account cannot traverse root's private folders, so under root it inherits an open file descriptor instead.
    """
    account = _account()
    if account is None:
        yield folder
        return
    os.chown(folder, account.pw_uid, account.pw_gid)
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield Path(f"/proc/self/fd/{descriptor}")
    finally:
        os.close(descriptor)

"""Manage the servers (PostgreSQL, Redis) that commands share. The first command starts them; the last stops them."""

import contextlib
import fcntl
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import IO, Protocol

import psutil

from analysis.errors import Refusal
from hotspots.site.configuration.home import Home

STARTUP_S = 120


class Daemon(Protocol):
    def process(self) -> psutil.Process | None: ...
    def start(self) -> None: ...
    def stop(self) -> None: ...


@contextlib.contextmanager
def lock(home: Home, name: str, mode: int = fcntl.LOCK_EX) -> Iterator[IO[str]]:
    """Hold a named file lock. The OS releases it when its holder dies, so it cannot go stale."""
    with (home.folder("locks") / name).open("a") as file:
        fcntl.flock(file, mode)
        yield file


@contextlib.contextmanager
def in_use(home: Home, daemons: Sequence[Daemon]) -> Iterator[None]:
    with lock(home, "users", fcntl.LOCK_SH) as users:
        try:
            start_missing(home, daemons)
            yield
        finally:
            with lock(home, "daemons"), contextlib.suppress(BlockingIOError):
                fcntl.flock(users, fcntl.LOCK_UN)
                fcntl.flock(users, fcntl.LOCK_EX | fcntl.LOCK_NB)
                for daemon in daemons:
                    daemon.stop()


def start_missing(home: Home, daemons: Sequence[Daemon]) -> None:
    with lock(home, "daemons"):
        for daemon in daemons:
            if daemon.process() is None:
                daemon.start()


def process_of(pid_file: Path) -> psutil.Process | None:
    """Return the process that a pid file names, or None. Pids are reused, so its cwd must be the file's folder."""
    with contextlib.suppress(OSError, ValueError, psutil.Error):
        process = psutil.Process(int(pid_file.read_text().partition("\n")[0]))
        if Path(process.cwd()) == pid_file.parent:
            return process
    return None


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def wait_until(condition: Callable[[], object], timeout_s: float, pause_s: float = 0.02) -> bool:
    deadline = time.monotonic() + timeout_s
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(pause_s)
    return True


def wait_for_start(name: str, process: psutil.Popen, is_ready: Callable[[], bool], log: Path) -> None:
    wait_until(lambda: process.poll() is not None or is_ready(), STARTUP_S)
    if not is_ready():
        raise Refusal(f"{name} did not start. {log_ending(log)}")


def end(process: psutil.Process | None, signal: int) -> None:
    if process is not None:
        with contextlib.suppress(psutil.Error):
            process.send_signal(signal)
            if not wait_until(lambda: not is_alive(process), 60):
                process.kill()
            process.wait(0)


def log_ending(log: Path) -> str:
    return f"The end of {log}:\n" + "\n".join(log.read_text(errors="replace").splitlines()[-8:])

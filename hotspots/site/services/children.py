"""The workers and the web server as child processes, which are restarted if they die and end with their parent."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from analysis.errors import Refusal
from hotspots.site.configuration.environment import whole_number
from hotspots.site.configuration.home import Home
from hotspots.site.services.daemons import log_ending, wait_until

PR_SET_PDEATHSIG = 1
GRACE_S = 3
FAILED_STARTS = 5
# Jobs run in parallel processes, so numerical threads within each would only compete for cores.
ENVIRONMENT = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "C_FORCE_ROOT": "1"}


@dataclass
class Child:
    name: str
    arguments: Sequence[str]
    descriptors: Sequence[int] = ()
    process: subprocess.Popen[bytes] | None = None
    started: float = 0.0
    failed_starts: int = 0

    def keep_running(self, home: Home) -> None:
        log = home.folder("logs") / f"{self.name}.log"
        if self.process is not None:
            if self.process.poll() is None:
                return
            self.send(signal.SIGKILL)
            crashed = self.process.returncode > 0 and time.monotonic() - self.started < 15
            self.failed_starts = self.failed_starts + 1 if crashed else 0
            if self.failed_starts >= FAILED_STARTS:
                raise Refusal(f"The {self.name} process does not start. {log_ending(log)}")
        with log.open("a") as output:
            self.started = time.monotonic()
            self.process = subprocess.Popen(
                [sys.executable, "-m", *self.arguments],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                cwd=home.path,
                env=os.environ | ENVIRONMENT | {"STRESSMAP_HOME": str(home.path)},
                pass_fds=self.descriptors,
                start_new_session=True,
                preexec_fn=_die_with_parent if sys.platform == "linux" else None,
            )

    def send(self, number: int) -> None:
        """Signal the child and all of its own children."""
        if self.process is not None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, number)


def worker_arguments(queues: str, processes: int) -> list[str]:
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat", "--loglevel=WARNING"]
    name = f"--hostname={queues.replace(',', '-')}-{os.getpid()}@%h"
    return [
        "celery",
        "-q",
        "-A",
        "hotspots.site.celery",
        "worker",
        f"--queues={queues}",
        f"--concurrency={processes}",
        name,
        *quiet,
    ]


def web_arguments(address: str, processes: int = 2) -> list[str]:
    options = [
        f"--workers={processes}",
        "--threads=4",
        "--preload",
        "--timeout=120",
        "--graceful-timeout=2",
        "--no-control-socket",
    ]
    return ["gunicorn", "hotspots.site.wsgi", f"--bind={address}", *options]


def workers() -> list[Child]:
    processes = whole_number("STRESSMAP_WORKERS", min(os.cpu_count() or 1, 4))
    return [Child("short-jobs", worker_arguments("short", processes)), Child("long-jobs", worker_arguments("long", 2))]


@contextlib.contextmanager
def stopped_afterwards(children: Sequence[Child]) -> Iterator[None]:
    try:
        yield
    finally:
        processes = [child.process for child in children if child.process is not None]
        for process in processes:
            process.terminate()
        wait_until(lambda: all(process.poll() is not None for process in processes), GRACE_S)
        for child in children:
            child.send(signal.SIGKILL)
        for process in processes:
            process.wait()


def _die_with_parent() -> None:
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)

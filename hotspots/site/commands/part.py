"""`web`, `worker` and `scheduler`: the parts of `serve`, each as a process of its own."""

import contextlib
import os
import sys
import time
from argparse import Namespace

from analysis.errors import Refusal
from hotspots.site.services.children import ENVIRONMENT, web_arguments, worker_arguments
from hotspots.site.services.installation import opened


def run(arguments: Namespace) -> None:
    if missing := [name for name in ("DATABASE_URL", "BROKER_URL", "STRESSMAP_SECRET_KEY") if not os.environ.get(name)]:
        raise Refusal(
            f"Set {' and '.join(missing)}, the same for every part. On one machine, `stressmap serve` does it all."
        )
    with opened():  # Migrates, if no other part has yet.
        if arguments.part == "scheduler":
            _schedule()
            return
    if arguments.part == "web":
        program = web_arguments(arguments.bind, arguments.processes)
    else:
        program = worker_arguments(arguments.queues, arguments.processes)
    os.execve(sys.executable, [sys.executable, "-m", *program], os.environ | ENVIRONMENT)


def _schedule() -> None:
    from hotspots.site.background.scheduler import tick

    with contextlib.suppress(KeyboardInterrupt):
        while True:
            tick()
            time.sleep(1)

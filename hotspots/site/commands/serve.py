"""`stressmap serve`: run the database, the broker, the workers, the scheduler and the web server."""

import contextlib
import fcntl
import http.client
import socket
from argparse import Namespace

from analysis.errors import Refusal
from hotspots.site.commands.link import base_url
from hotspots.site.configuration.home import Home
from hotspots.site.services.children import Child, stopped_afterwards, web_arguments, workers
from hotspots.site.services.daemons import lock
from hotspots.site.services.installation import Installation, opened
from hotspots.site.terminal import progress_bar


def run(arguments: Namespace) -> None:
    home = Home.from_environment()
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        try:
            stack.enter_context(lock(home, "serve", fcntl.LOCK_EX | fcntl.LOCK_NB))
        except BlockingIOError:
            raise Refusal(
                f"Stressmap is already serving {home.path}. `stressmap link` prints a sign-in link."
            ) from None
        listener = stack.enter_context(_listen(arguments.port))
        stack.enter_context(home.serving_on(listener.getsockname()[1]))
        print(f"Starting Stressmap, with its data in {home.path}", flush=True)
        installation = stack.enter_context(opened())
        children = [*workers(), Child("web", web_arguments(f"fd://{listener.fileno()}"), [listener.fileno()])]
        stack.enter_context(stopped_afterwards(children))
        _serve(installation, children, listener.getsockname()[1], arguments.demo)
    print("Stressmap has stopped.")


def _serve(installation: Installation, children: list[Child], port: int, with_demo: bool) -> None:
    from hotspots.site.services.supervision import supervise, wait_for_study
    from hotspots.site.transfer.demo import demo_to_load, follow_up_demo, load_demo
    from ingest.accounts.credentials import owner, sign_in_path

    demo = demo_to_load() if with_demo else None
    supervise(installation, children, until=lambda: True)
    if demo is not None:
        print("Loading the demo: a simulated town. This takes about a minute.", flush=True)
        with progress_bar("Simulating") as progress:
            load_demo(demo, progress)
        wait_for_study(installation, children, demo)
        follow_up_demo(demo)
        wait_for_study(installation, children, demo)
    supervise(installation, children, until=lambda: _is_healthy(port), pause_s=0.2)
    link = base_url(port) + sign_in_path(owner())
    print(f"Stressmap is ready. Ctrl-C stops it. Sign in with this link, which works once:\n\n{link}\n", flush=True)
    supervise(installation, children, until=lambda: False, pause_s=1)


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port), backlog=1024)
    except (OSError, OverflowError):
        raise Refusal(f"Port {port} is in use or not allowed. Choose another with --port.") from None


def _is_healthy(port: int) -> bool:
    try:
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=5)) as connection:
            connection.request("GET", "/healthz")
            return connection.getresponse().status == 200
    except (OSError, http.client.HTTPException):
        return False

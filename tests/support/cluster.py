"""The parts of Stressmap as separate processes that share nothing but their servers' addresses."""

import contextlib
import json
import secrets
import socket
import subprocess
import urllib.error
import urllib.request

from hotspots.site.configuration.home import Home
from hotspots.site.services import daemons
from hotspots.site.services.postgres import Postgres
from hotspots.site.services.redis import Redis
from tests.support.installation import Installation, at_last


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def answers(url):
    try:
        return urllib.request.urlopen(url).status == 200
    except OSError:
        return False


@contextlib.contextmanager
def cluster(folder, commands, **environment):
    """Yields an installation for commands, with `url` set. Each part has a home of its own."""
    (folder / "servers").mkdir(parents=True)
    servers, port = Home(folder / "servers"), free_port()
    shared = {
        "DATABASE_URL": f"postgres://stressmap@/stressmap?host={servers.sockets / 'postgres'}",
        "BROKER_URL": f"redis+socket://{servers.sockets / 'redis.sock'}",
        "STRESSMAP_SECRET_KEY": secrets.token_hex(32),
        "STRESSMAP_UPLOADS": str(folder / "uploads"),
    } | environment
    with daemons.in_use(servers, [Postgres(servers), Redis(servers)]), contextlib.ExitStack() as stack:
        client = Installation(servers.path, **shared)
        client.url, client.started = f"http://127.0.0.1:{port}", []
        for number, command in enumerate(commands):
            words = [word.replace("0.0.0.0:8000", f"127.0.0.1:{port}") for word in command]
            process = Installation(folder / f"part-{number}", **shared).start(*words, stdout=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.terminate)
            client.started.append(process)
        assert at_last(lambda: answers(f"{client.url}/healthz"))
        yield client


def token_for(installation):
    script = "from ingest.accounts.credentials import new_token, owner; print(new_token(owner(), 'test'))"
    return installation.manage("shell", "-v0", "-c", script)


def call(installation, token, path, body=None, content_type="application/json"):
    data = json.dumps(body).encode() if isinstance(body, dict) else body
    headers = {"Authorization": f"Bearer {token}", "Content-Type": content_type}
    return urllib.request.urlopen(urllib.request.Request(f"{installation.url}/api/studies{path}", data, headers)).read()

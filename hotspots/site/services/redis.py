"""A private Redis on a Unix socket, without persistence: the database records which jobs are pending."""

import signal
import socket
import subprocess

import psutil

from analysis.errors import Refusal
from hotspots.site.configuration.home import Home
from hotspots.site.services import daemons, programs


class Redis:
    def __init__(self, home: Home):
        self.pid_file = home.folder("redis") / "redis.pid"
        self.socket = home.sockets / "redis.sock"
        self.log = home.folder("logs") / "redis.log"

    def process(self) -> psutil.Process | None:
        return daemons.process_of(self.pid_file)

    def start(self) -> None:
        program = programs.redis_server()
        if program is None:
            raise Refusal(f"Redis is missing. {programs.ADVICE}")
        options = ["--port", "0", "--unixsocket", str(self.socket), "--unixsocketperm", "700", "--save", ""]
        with self.log.open("a") as log:
            process = psutil.Popen(
                ["redis-server", *options],
                executable=program,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=self.pid_file.parent,
                start_new_session=True,
            )
        self.pid_file.write_text(f"{process.pid}\n")
        daemons.wait_for_start("Redis", process, self._answers, self.log)

    def stop(self) -> None:
        daemons.end(self.process(), signal.SIGTERM)

    def _answers(self) -> bool:
        with socket.socket(socket.AF_UNIX) as probe:
            return probe.connect_ex(str(self.socket)) == 0

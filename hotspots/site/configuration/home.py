"""The folder that holds an installation: `STRESSMAP_HOME`, or the user's data folder."""

import contextlib
import hashlib
import os
import secrets
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from analysis.errors import Refusal

# A Unix socket's path must fit in about 100 bytes, and ours add 32 to the home's path.
LONGEST_HOME_FOR_SOCKETS = 68


@dataclass(frozen=True)
class Home:
    path: Path

    @classmethod
    def from_environment(cls) -> "Home":
        path = Path(os.environ.get("STRESSMAP_HOME") or platformdirs.user_data_dir("stressmap")).expanduser().resolve()
        try:
            path.mkdir(mode=0o700, parents=True, exist_ok=True)
            # An empty folder of ours: make it private.
            if path.stat().st_uid == os.geteuid() and not any(path.iterdir()):
                path.chmod(0o700)
        except OSError as error:
            raise Refusal(f"The data folder {path} cannot be made: {error.strerror}. Set STRESSMAP_HOME.") from None
        return cls(path)

    def folder(self, name: str) -> Path:
        path = self.path / name
        path.mkdir(mode=0o700, exist_ok=True)
        return path

    @property
    def sockets(self) -> Path:
        """The folder for Unix sockets: in the home if its path is valid in a socket address and a URL, else in /tmp."""
        text = str(self.path)
        if len(text.encode()) <= LONGEST_HOME_FOR_SOCKETS and not set(text) & set(" ,?#%\"'\\"):
            return self.folder("sockets")
        path = Path("/tmp", f"stressmap-{os.geteuid()}-{hashlib.sha256(text.encode()).hexdigest()[:16]}")
        path.mkdir(mode=0o700, exist_ok=True)
        found = path.lstat()
        if found.st_uid != os.geteuid() or found.st_mode & 0o077:
            raise Refusal(f"{path} is open to another user. Remove it, or choose a shorter STRESSMAP_HOME.")
        return path

    @contextlib.contextmanager
    def serving_on(self, port: int) -> Iterator[None]:
        path = self.path / "port"
        path.write_text(str(port))
        try:
            yield
        finally:
            path.unlink(missing_ok=True)

    def served_port(self) -> int | None:
        try:
            return int((self.path / "port").read_text())
        except (OSError, ValueError):
            return None

    def secret_key(self) -> str:
        path = self.path / "secret-key"
        if not path.exists():
            with tempfile.NamedTemporaryFile("w", dir=self.path) as draft:
                draft.write(secrets.token_urlsafe(50))
                draft.flush()
                # A hard link never overwrites, so processes that start together end up with the same key.
                with contextlib.suppress(FileExistsError):
                    path.hardlink_to(draft.name)
        return path.read_text().strip()

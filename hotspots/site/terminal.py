"""Output helpers for commands: progress bars, warnings and atomically written files."""

import contextlib
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from tqdm import tqdm

from analysis.arrays import Progress
from analysis.errors import Refusal


@contextlib.contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """Yield a progress callback. The bar is shown only on a terminal."""
    with tqdm(desc=title, total=1.0, disable=None, leave=False, bar_format="{l_bar}{bar}| {elapsed}") as bar:

        def advance(share: float) -> None:
            bar.update(max(0.0, min(share, 0.9999) - bar.n))

        yield advance


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tqdm.write(f"warning: {warning}", file=sys.stderr)


@contextlib.contextmanager
def output_file(path: Path) -> Iterator[IO[bytes]]:
    """Open a file for writing atomically: it appears complete or not at all."""
    if path.is_dir() or not path.parent.is_dir():
        raise Refusal(
            f"{path} cannot be written: " + ("it is a folder." if path.is_dir() else "its folder does not exist.")
        )
    if path.is_symlink() or (path.exists() and not path.is_file()):  # Such as /dev/stdout
        with path.open("wb") as stream:
            yield stream
        return
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)

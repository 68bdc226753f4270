"""Speed up a process's start by pausing garbage collection during imports."""

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def lasting_objects() -> Iterator[None]:
    """Pause the garbage collector, then freeze what was allocated: imported objects never need collecting."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()

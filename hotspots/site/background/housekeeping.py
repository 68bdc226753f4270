"""Periodic storage maintenance. It runs in its own thread, so that a storage outage does not block the scheduler."""

import logging
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from django.db import connection

from hotspots.personal.pieces import forget_old_pieces
from ingest.storage.deletions import finish_deletions, sweep
from ingest.uploads.read_job import retry_files_that_are_back

logger = logging.getLogger(__name__)


@dataclass
class _Chore:
    do: Callable[[], None]
    every_s: float
    done_at: float = -math.inf


_CHORES = [
    _Chore(finish_deletions, 5),
    _Chore(retry_files_that_are_back, 10),
    _Chore(sweep, 3600),
    _Chore(forget_old_pieces, 3600),
]
_working = threading.Lock()


def start_due_chores() -> None:
    due = [chore for chore in _CHORES if time.monotonic() - chore.done_at >= chore.every_s]
    if due and _working.acquire(blocking=False):
        threading.Thread(target=_do, args=[due], daemon=True).start()


def _do(chores: list[_Chore]) -> None:
    try:
        for chore in chores:
            try:
                chore.do()
            except Exception as error:
                logger.warning("%s failed (%s), and will be tried again.", chore.do.__name__, type(error).__name__)
            chore.done_at = time.monotonic()
    finally:
        connection.close()
        _working.release()

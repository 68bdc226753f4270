"""A storage that fails, and time that passes."""

import contextlib
import os
import time
from pathlib import Path
from unittest.mock import patch

from django.conf import settings
from django.core.files.storage import FileSystemStorage

from ingest.storage.deletions import finish_deletions
from ingest.storage.models import Deletion


@contextlib.contextmanager
def failing(*methods, times=10**9):
    """The first so many calls of each raise, as an object store's do."""

    def stand_in(method):
        real, left = getattr(FileSystemStorage, method), iter(range(times))

        def call(*arguments, **options):
            if next(left, None) is not None:
                raise ConnectionError
            return real(*arguments, **options)

        return call

    with patch.multiple(FileSystemStorage, **{method: stand_in(method) for method in methods}):
        yield


def retry_deletions():
    Deletion.objects.update(tried=None)
    finish_deletions()


def stored_files():
    root = Path(settings.MEDIA_ROOT)
    return {path.relative_to(root).as_posix() for path in root.rglob("*") if path.is_file()}


def leave_file(name, age_s=0, data=b"left"):
    path = Path(settings.MEDIA_ROOT, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    os.utime(path, (time.time() - age_s,) * 2)
    return name

"""Write and read stored files.

Installations may share a folder or a bucket, and their studies have the same numbers. So each writes into a folder of
its own there.
"""

import contextlib
import os
import re
import uuid
from pathlib import Path

from django.apps import apps
from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage, default_storage
from django.db import connection, models
from django.utils.crypto import salted_hmac

from analysis.errors import Refusal
from analysis.messages import say
from ingest.jobs.worker import Postponed


class NotStored(Refusal):
    pass


class StorageAway(Postponed, Refusal):
    """The storage is unreachable. A job is postponed and retried; a page shows the message."""


def own_folder() -> str:
    """This installation's folder in the storage, named by a keyed hash of the database's address.

    The name is not stored, so that a copy of the database or of the home directory gets another folder.
    """
    address = [connection.settings_dict[part] for part in ("HOST", "PORT", "NAME")]
    return "at-" + salted_hmac("storage", repr(address), algorithm="sha256").hexdigest()[:16]


def new_path(study_id: int, folder: str = "", suffix: str = "") -> str:
    return "/".join(filter(None, [own_folder(), str(study_id), folder, uuid.uuid4().hex + suffix]))


def in_own_folder(path: str) -> str:
    return f"{own_folder()}/{re.sub(r'^at-[0-9a-f]+/', '', path)}"


def store(path: str, name: str, data: bytes) -> str:
    """Write a file completely and flush it to the disk, or raise `NotStored`. Returns the path that it got."""
    is_new = False
    try:
        is_new = not default_storage.exists(path)
        stored = default_storage.save(path if is_new else f"{path}-{uuid.uuid4().hex}", ContentFile(data))
        if isinstance(default_storage, FileSystemStorage):
            written = Path(default_storage.path(stored))
            for each in (written, written.parent):
                descriptor = os.open(each, os.O_RDONLY)
                try:
                    os.fsync(descriptor)
                finally:
                    os.close(descriptor)
    except Exception as error:  # An object store has errors of its own.
        with contextlib.suppress(Exception):
            if is_new:
                default_storage.delete(path)
        cause = getattr(error, "strerror", None) or say("the storage does not answer")
        raise NotStored(
            say("{name} was not stored: {cause}. Keep your copy, and upload it again later.", name=name, cause=cause)
        ) from None
    return stored


def read_stored(path: str) -> bytes:
    """The file's bytes. Raises `FileNotFoundError` if it is gone, and `StorageAway` on other storage errors."""
    try:
        with default_storage.open(path) as stream:
            return bytes(stream.read())
    except (FileNotFoundError, MemoryError):
        raise
    except Exception:
        raise StorageAway(say("The storage does not answer. Nothing is lost: it will be tried again.")) from None


def file_columns() -> list[tuple[type[models.Model], str]]:
    every = ((model, field) for model in apps.get_models() for field in model._meta.fields)
    return [(model, field.name) for model, field in every if isinstance(field, models.FileField)]


def owned_paths() -> list[str]:
    return [path for model, name in file_columns() for path in model._default_manager.values_list(name, flat=True)]

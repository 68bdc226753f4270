"""List and read the files of a folder or a bucket. Nothing here writes to either."""

import contextlib
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from botocore import exceptions
from botocore.config import Config
from botocore.parsers import ResponseParserError
from botocore.session import Session

from ingest.sources.faults import Fault, SourceFails
from ingest.sources.keys import decrypted
from ingest.sources.models import Source
from ingest.sources.permission import AMAZON, check_permission

_PAGE_SIZE = 1000
_WRONG_KEY = ("InvalidAccessKeyId", "SignatureDoesNotMatch", "ExpiredToken", "InvalidToken")


class Entry(NamedTuple):
    """`stamp` changes with the contents. `written` is in Unix seconds, and 0 if files appear only once whole."""

    path: str
    size: int
    stamp: str
    written: float = 0


class Changed(Exception):
    """The file has changed or gone since it was listed."""


class Store(Protocol):
    def entries(self, faults: list[str]) -> Iterator[Entry]:
        """Raises `SourceFails`. If only a part cannot be listed, its fault is added to `faults`."""

    def read(self, entry: Entry) -> bytes:
        """Raises `Changed` or `SourceFails`."""


def store_of(source: Source) -> Store:
    check_permission(source)
    return _Bucket(source) if source.is_bucket else _Folder(source.address)


class _Folder:
    def __init__(self, address: str):
        self._address, self._root = address, Path(os.path.realpath(address))

    def entries(self, faults: list[str]) -> Iterator[Entry]:
        if not os.path.isdir(self._root):  # noqa: PTH112  `Path.is_dir` raises if a parent is closed to us.
            raise SourceFails(Fault.NO_FOLDER(folder=self._address))
        folders = [""]
        for folder in folders:
            try:
                with os.scandir(self._root / folder) as found:
                    for each in found:
                        with contextlib.suppress(FileNotFoundError):
                            if each.is_dir(follow_symlinks=False):
                                folders += [f"{folder}{each.name}/"] * (not each.name.startswith("."))
                            elif stat.S_ISREG((status := each.stat(follow_symlinks=False)).st_mode):
                                yield Entry(folder + each.name, status.st_size, _stamp(status), status.st_mtime)
            except OSError as error:
                faults.append(Fault.UNREADABLE(path=folder or self._address, cause=error.strerror))

    def read(self, entry: Entry) -> bytes:
        path = self._root / entry.path
        try:
            # A link put in its place since could lead anywhere on the server.
            if Path(os.path.realpath(path)) != path or _stamp(path.stat()) != entry.stamp:
                raise Changed
            data = path.read_bytes()
            if _stamp(path.stat()) != entry.stamp:
                raise Changed
        except FileNotFoundError:
            raise Changed from None
        except OSError as error:
            raise SourceFails(Fault.UNREADABLE(path=entry.path, cause=error.strerror)) from None
        return data


def _stamp(status: os.stat_result) -> str:
    return f"{status.st_size} {status.st_mtime_ns}"


class _Bucket:
    def __init__(self, source: Source):
        key, session = decrypted(source.encrypted_key), Session()
        self._bucket, _, self._prefix = source.address.removeprefix("s3://").partition("/")
        self._server = source.server or AMAZON
        # Parsing dates that we never use would take most of a listing's time.
        session.get_component("response_parser_factory").set_parser_defaults(timestamp_parser=str)
        # Only what the source says counts, and never the server's own AWS settings.
        config = Config(
            connect_timeout=5,
            read_timeout=20,
            retries={"total_max_attempts": 2},
            defaults_mode="legacy",
            ignore_configured_endpoint_urls=True,
        )
        with self._failures(source.address):
            self._client: Any = session.create_client(
                "s3",
                key.region or "us-east-1",
                endpoint_url=source.server or None,
                aws_access_key_id=key.name,
                aws_secret_access_key=key.secret,
                aws_session_token=key.session_token or None,
                config=config,
            )

    def entries(self, faults: list[str]) -> Iterator[Entry]:
        pages = self._client.get_paginator("list_objects_v2").paginate(
            Bucket=self._bucket, Prefix=self._prefix, PaginationConfig={"PageSize": _PAGE_SIZE}
        )
        with self._failures(f"s3://{self._bucket}/{self._prefix}"):
            for page in pages:
                for each in page.get("Contents", ()):
                    if not each["Key"].endswith("/"):
                        yield Entry(each["Key"].removeprefix(self._prefix), each["Size"], each["ETag"][:128])

    def read(self, entry: Entry) -> bytes:
        with self._failures(entry.path):
            found = self._client.get_object(Bucket=self._bucket, Key=self._prefix + entry.path)
            with contextlib.closing(found["Body"]) as body:
                if found["ContentLength"] != entry.size:
                    raise Changed
                return bytes(body.read())

    @contextlib.contextmanager
    def _failures(self, path: str) -> Iterator[None]:
        """An error's own text is left out, since a server may quote the key in it."""
        try:
            yield
        except exceptions.ClientError as error:
            answer = str(error.response.get("Error", {}).get("Code"))[:40]
            if answer == "NoSuchKey":
                raise Changed from None
            if answer == "NoSuchBucket":
                raise SourceFails(Fault.NO_BUCKET(bucket=self._bucket)) from None
            if answer in _WRONG_KEY:
                raise SourceFails(Fault.KEY_REFUSED(answer=answer)) from None
            if error.response.get("ResponseMetadata", {}).get("HTTPStatusCode") == 403:
                raise SourceFails(Fault.DENIED(path=path, answer=answer)) from None
            raise SourceFails(Fault.SERVER_ERROR(server=self._server, answer=answer)) from None
        except (exceptions.BotoCoreError, ResponseParserError, KeyError, ValueError) as error:
            raise SourceFails(Fault.UNREACHABLE(server=self._server, cause=type(error).__name__)) from None

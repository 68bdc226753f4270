"""Unpack zip files in memory, within size limits. The paths in them are never used on the disk."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass

from ingest.formats.core.contents import File
from ingest.formats.core.faults import MAX_ENTRIES, MAX_NESTING, MAX_UNPACKED_BYTES, BadFile, check_limit
from ingest.formats.core.workbook import is_workbook

GZIP_MARK = b"\x1f\x8b\x08"
CLUTTER = {"__macosx", "thumbs.db", "desktop.ini"}
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


@dataclass
class _Allowance:
    size: int = MAX_UNPACKED_BYTES
    entries: int = MAX_ENTRIES
    failures: list[BadFile] | None = None


def is_zip(file: File) -> bool:
    """Whether the file is a zip other than a workbook, or a gzip, in which Strava and others export tracks."""
    return file.data.startswith((b"PK\x03\x04", b"PK\x05\x06", GZIP_MARK)) and not is_workbook(file.data)


def is_clutter(name: str) -> bool:
    """Whether an operating system, not a person, put this file there."""
    parts = [part for part in name.lower().split("/") if part not in (".", "..")]
    return any(part in CLUTTER or part.startswith((".", "~$")) for part in parts)


def unpack(file: File, failures: list[BadFile] | None = None) -> list[File]:
    """All files in a zip, and in nested zips. If `failures` is given, damaged members are added to it and skipped."""
    return _unpack(file, 1, _Allowance(failures=failures))


def pack(name: str, files: Iterable[File]) -> File:
    """A reproducible zip: it depends only on the names and contents, so duplicates have the same hash."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for file in sorted(files, key=lambda file: file.name):
            archive.writestr(zipfile.ZipInfo(file.path.name), file.data, zipfile.ZIP_DEFLATED, 1)
    return File(name, buffer.getvalue())


def _unpack(file: File, depth: int, allowance: _Allowance) -> list[File]:
    if depth > MAX_NESTING:
        raise BadFile(file.name, f"zips are nested more than {MAX_NESTING} deep.", code="too_large")
    files = []
    try:
        if file.data.startswith(GZIP_MARK):
            member = _gunzipped(file, allowance)
            return _unpack(member, depth + 1, allowance) if is_zip(member) else [member]
        # Count the entries before `ZipFile` lists them: a list of millions would itself fill the memory.
        check_limit(file.name, file.data.count(b"PK\x01\x02"), 2 * MAX_ENTRIES, "entries")
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            entries = archive.infolist()
            _charge(file, entries, allowance)
            for entry in entries:
                name = entry.filename.replace("\\", "/")
                if name.endswith("/") or is_clutter(name):
                    continue
                if entry.flag_bits & 1:
                    raise BadFile(file.name, "the zip is protected by a password. Upload it without one.")
                if entry.compress_type not in (
                    zipfile.ZIP_STORED,
                    zipfile.ZIP_DEFLATED,
                ):  # Other methods decompress without a size limit.
                    raise BadFile(file.name, "the zip uses an unusual compression. Zip it again the ordinary way.")
                files += _members(archive, entry, f"{file.name}/{name}", depth, allowance)
    except DAMAGE:
        raise _damaged(file.name) from None
    return files


def _members(
    archive: zipfile.ZipFile, entry: zipfile.ZipInfo, name: str, depth: int, allowance: _Allowance
) -> list[File]:
    try:
        with archive.open(entry) as stream:
            member = File(name, stream.read(entry.file_size + 1))
        return _unpack(member, depth + 1, allowance) if is_zip(member) else [member]
    except (*DAMAGE, BadFile) as error:
        failure = error if isinstance(error, BadFile) else _damaged(name)
        if allowance.failures is None or failure.code == "too_large":
            raise failure from None
        allowance.failures.append(failure)
        return []


def _damaged(name: str) -> BadFile:
    return BadFile(name, "the zip is cut off or damaged. Download or copy it again.", code="damaged")


def _gunzipped(file: File, allowance: _Allowance) -> File:
    """Decompress a gzip file. It has no reliable size field, so its size is first checked in chunks."""
    with gzip.open(io.BytesIO(file.data)) as stream:
        while piece := stream.read(2**22):
            allowance.size -= len(piece)
            _charge(file, [], allowance)
    return File(file.name.removesuffix(".gz"), gzip.decompress(file.data))


def _charge(file: File, entries: list[zipfile.ZipInfo], allowance: _Allowance) -> None:
    allowance.entries -= len(entries)
    allowance.size -= sum(entry.file_size for entry in entries)
    if allowance.entries < 0:
        raise BadFile(file.name, f"the zip holds more than {MAX_ENTRIES:,} files.", code="too_large")
    if allowance.size < 0:
        raise BadFile(file.name, f"the zip unpacks to more than {MAX_UNPACKED_BYTES >> 30} GB.", code="too_large")

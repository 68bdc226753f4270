"""Study folders: a sub-folder per participant, named by their code, and tables beside them."""

from collections.abc import Iterator
from pathlib import Path

from analysis.errors import Refusal
from ingest.formats import e4
from ingest.formats.archive import is_clutter
from ingest.formats.base import File
from ingest.formats.faults import MAX_FILE_BYTES, BadFile
from ingest.formats.registry import FORMATS, bundle


def check_size(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise BadFile(name, f"the file is larger than {MAX_FILE_BYTES >> 30} GB.", code="too_large")


def load(path: Path, name: str | None = None) -> File:
    try:
        check_size(path.name, path.stat().st_size)
        return File(name or path.name, path.read_bytes())
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror}.") from None


def files_in(path: Path) -> Iterator[File]:
    """The file at `path`, or all files below it, with each unzipped E4 export as one zip."""
    if not path.is_dir():
        yield load(path)
        return
    for folder in [path, *sorted(below for below in path.rglob("*") if below.is_dir())]:
        names = {file: file.relative_to(path).as_posix() for file in sorted(folder.iterdir()) if file.is_file()}
        yield from bundle(load(file, name) for file, name in names.items() if not is_clutter(name))


def participant_folders(folder: Path) -> dict[str, Path]:
    if not folder.is_dir():
        raise Refusal(f"{folder} is not a folder." if folder.exists() else f"{folder} does not exist.")
    found = {path.name: path for path in sorted(folder.iterdir()) if path.is_dir() and not is_clutter(path.name)}
    if not found:
        raise Refusal(f"{folder} is no study folder: it needs a sub-folder per participant, named by their code.")
    return found


def is_study_folder(path: Path) -> bool:
    """True for a folder with sub-folders and no recording or track of its own."""
    if not path.is_dir():
        return False
    entries = [entry for entry in path.iterdir() if not is_clutter(entry.name)]
    return any(entry.is_dir() for entry in entries) and not any(map(_holds_data, entries))


def _holds_data(path: Path) -> bool:
    if not path.is_file():
        return False
    if path.stem.lower() in ("windows", "labels", "participants", "streets"):
        return False
    with path.open("rb") as stream:
        opening = File(path.name, stream.read(MAX_FILE_BYTES if path.suffix.lower() == ".xlsx" else 16384))
    is_export = e4.stream_of(path.name) == "eda" or path.suffix.lower() in (".zip", ".kmz", ".gz")
    return is_export or any(known.recognises(opening) for known in FORMATS)

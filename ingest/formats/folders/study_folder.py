"""Find and load the files of a study folder: a sub-folder per participant, named by code, and tables beside them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from analysis.errors import Refusal
from analysis.messages import say
from ingest.formats.bands import e4
from ingest.formats.core.archive import is_clutter
from ingest.formats.core.contents import IN_MEMORY_BYTES, File, LazyFile
from ingest.formats.core.faults import MAX_FILE_BYTES, BadFile
from ingest.formats.folders.wearers import LIKE_A_CODE, NEVER_A_CODE
from ingest.formats.registry import FORMATS, bundle


def check_size(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise BadFile(
            name,
            say("the file is larger than {max_file_bytes} GB.", max_file_bytes=MAX_FILE_BYTES >> 30),
            code="too_large",
        )


def load(path: Path, name: str | None = None) -> File:
    return File(name or path.name, b"".join(_pieces(path, MAX_FILE_BYTES)))


def _pieces(path: Path, size: int) -> Iterator[bytes]:
    try:
        check_size(path.name, whole := path.stat().st_size)
        with path.open("rb") as stream:
            yield from iter(lambda: stream.read(min(size, max(whole, 2**16))), b"")
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror}.") from None


def files_in(path: Path) -> Iterator[File]:
    """The file at `path`, or all files below it, with each unzipped E4 export as one zip."""
    for paths in shelves_in(path):
        yield from files_of(path, paths)


def shelves_in(path: Path) -> list[tuple[Path, ...]]:
    """The files at or below `path`, as shelves.

    A shelf is the files of one folder, which are loaded together as they may form one export. A `meta` folder joins its
    parent's shelf, because phyphox keeps a track's clock there.
    """
    if not path.is_dir():
        return [(path,)]
    shelves = defaultdict(list)
    for file in sorted(path.rglob("*"), key=lambda file: (file.parent, file.name)):
        if file.is_file() and not is_clutter(file.relative_to(path).as_posix()):
            shelves[file.parent.parent if file.parent.name == "meta" else file.parent].append(file)
    return [tuple(files) for files in shelves.values()]


def files_of(root: Path, shelf: Sequence[Path]) -> list[File]:
    if not root.is_dir():
        return [load(root)]
    files, room = [], IN_MEMORY_BYTES
    for path in shelf:
        room -= path.stat().st_size
        file = LazyFile(path.relative_to(root).as_posix(), partial(_pieces, path))
        files.append(file if room < 0 else File(file.name, file.data))
    return bundle(files)


def participant_folders(folder: Path) -> dict[str, Path]:
    if not folder.is_dir():
        raise Refusal(
            say("{folder} is not a folder.", folder=folder)
            if folder.exists()
            else say("{folder} does not exist.", folder=folder)
        )
    found = {path.name: path for path in sorted(folder.iterdir()) if path.is_dir() and not is_clutter(path.name)}
    if not found:
        raise Refusal(
            say(
                "{folder} is no study folder: it needs a sub-folder per participant, named by their code.",
                folder=folder,
            )
        )
    return found


def is_study_folder(path: Path) -> bool:
    """True for a folder with sub-folders, unless those and the files beside them look like one person's."""
    if not path.is_dir():
        return False
    folders = [entry.name for entry in path.iterdir() if entry.is_dir() and not is_clutter(entry.name)]
    if not (strays := stray_files(path)):
        return bool(folders)
    names = [name for name in folders if not NEVER_A_CODE.fullmatch(name)]
    codes = [name for name in names if LIKE_A_CODE.fullmatch(name)]
    if any(e4.stream_of(file.name) == "eda" for file in strays):
        return len(codes) > 1
    return bool(codes) or len(names) > 1


def stray_files(folder: Path) -> list[Path]:
    """The recordings and tracks that lie beside the sub-folders."""
    return [path for path in sorted(folder.iterdir()) if not is_clutter(path.name) and _holds_data(path)]


def _holds_data(path: Path) -> bool:
    if not path.is_file():
        return False
    if path.name.partition(".")[0].lower() in ("windows", "labels", "participants", "streets"):
        return False
    with path.open("rb") as stream:
        opening = File(path.name, stream.read(MAX_FILE_BYTES if path.suffix.lower() == ".xlsx" else 16384))
    is_export = e4.stream_of(path.name) == "eda" or path.suffix.lower() in (".zip", ".kmz", ".gz", ".bz2")
    return is_export or any(known.recognises(opening) for known in FORMATS)

"""Which code scored a trip. A hash of that code cannot be forgotten, as a number to raise by hand could be."""

import hashlib
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]
_SCORING = ("analysis", "ingest/formats")
_NOT_SCORING = {"spatial", "questions", "simulation"}


def _hash_of_code(root: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(path.relative_to(root) for folder in _SCORING for path in (root / folder).rglob("*")):
        if path.suffix in (".py", ".json") and not _NOT_SCORING & set(path.parts):
            digest.update(path.as_posix().encode() + (root / path).read_bytes())
    return digest.hexdigest()[:16]


# Read at once: the files may be upgraded while this process goes on with the old code.
_EDITION = _hash_of_code(_ROOT)


def current_edition() -> str:
    return _EDITION

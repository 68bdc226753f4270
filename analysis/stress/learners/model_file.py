"""A model file is a zip of plain arrays and one JSON text, so opening one runs no code."""

import contextlib
import io
import json
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from analysis.errors import Refusal
from analysis.messages import say
from analysis.stress.built_in.general import NO_MODEL

LARGEST_FILE_BYTES = 2**28
FROM_A_NEWER_RELEASE = say("This model file is from a newer release. Upgrade Stressmap.")
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ArithmeticError,
    EOFError,
    LookupError,
    MemoryError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)


def packed(about: dict[str, Any], arrays: Sequence[np.ndarray]) -> bytes:
    buffer = io.BytesIO()
    np.savez_compressed(buffer, *arrays, allow_pickle=False, about=json.dumps(about))
    return buffer.getvalue()


@contextlib.contextmanager
def unpacked(data: bytes) -> Iterator[tuple[dict[str, Any], Iterator[np.ndarray]]]:
    """Open a model file. Errors that its contents cause inside the `with` block also become a `Refusal`."""
    try:
        stored = np.load(io.BytesIO(data), allow_pickle=False)
        if sum(entry.file_size for entry in stored.zip.infolist()) > LARGEST_FILE_BYTES:
            raise Refusal(NO_MODEL)
        yield json.loads(str(stored["about"])), (stored[f"arr_{number}"] for number in range(len(stored) - 1))
    except DAMAGE:
        raise Refusal(NO_MODEL) from None

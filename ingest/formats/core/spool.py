"""Keep the pulse and acceleration of long recordings in a temporary file. A week of them would take a gigabyte."""

import os
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import IO, cast

import numpy as np

from analysis.arrays import Floats
from analysis.errors import Refusal
from analysis.messages import say
from analysis.recording import Recording, Signal

_IN_MEMORY_BYTES = 2**27
_ROWS_AT_ONCE = 2**16


class Spool:
    """The first samples stay in memory. The file has no name, and goes when the last of its signals does."""

    def __init__(self, in_memory_bytes: int = _IN_MEMORY_BYTES):
        self._room = in_memory_bytes

    def recording(self, recording: Recording) -> Recording:
        return replace(recording, bvp=self._signal(recording.bvp), acceleration=self._signal(recording.acceleration))

    def joined(self, pieces: Iterable[Floats]) -> Floats:
        """The pieces as one array. If they are too large for the memory, a stand-in that can only be sliced."""
        held, rest = [], iter(pieces)
        for piece in rest:
            held.append(piece)
            if sum(each.nbytes for each in held) > self._room:
                return self._written(chain(held, rest))
        return np.concatenate(held)

    def _signal(self, signal: Signal | None) -> Signal | None:
        if signal is None or isinstance(signal.values, _Rows):
            return signal
        if signal.values.nbytes > self._room:
            return replace(signal, values=self._written([signal.values]))
        self._room -= signal.values.nbytes
        return signal

    @cached_property
    def _file(self) -> IO[bytes]:
        return tempfile.TemporaryFile()

    def _written(self, pieces: Iterable[Floats]) -> Floats:
        try:
            offset, rows = self._file.seek(0, os.SEEK_END), 0
            for piece in pieces:
                self._file.write(np.ascontiguousarray(piece, float).data)
                rows += len(piece)
            self._file.flush()
        except OSError as error:
            raise Refusal(
                say(
                    "A long recording needs room in {gettempdir}, 7 MB an hour: {strerror}. Free some, or name "
                    "another folder in TMPDIR.",
                    gettempdir=tempfile.gettempdir(),
                    strerror=error.strerror,
                )
            ) from None
        return cast(Floats, _Rows(self._file, offset, (rows, *piece.shape[1:])))


@dataclass(frozen=True)
class _Rows:
    """An array of floats in a file."""

    file: IO[bytes]
    offset: int
    shape: tuple[int, ...]

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, which: slice) -> Floats:
        rows, row_bytes = range(len(self))[which], 8 * int(np.prod(self.shape[1:]))
        values = np.empty((len(rows), *self.shape[1:]))
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            some = rows[first : first + _ROWS_AT_ONCE]
            self.file.seek(self.offset + some[0] * row_bytes)
            data = self.file.read((some[-1] + 1 - some[0]) * row_bytes)
            values[first : first + len(some)] = np.frombuffer(data).reshape(-1, *self.shape[1:])[:: rows.step]
        return values

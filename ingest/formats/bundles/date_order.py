"""Resolve an ambiguous date such as 03/04 by which order makes the file overlap a recording."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace

from analysis.periods import Span, overlap_s
from ingest.formats.core.contents import Contents, ReadOptions
from ingest.formats.core.faults import BadFile
from ingest.formats.core.file_warnings import FileWarning


def settled(
    name: str, read: Callable[[ReadOptions], Contents], options: ReadOptions, recorded: Sequence[Span], doubt: BadFile
) -> Contents:
    """Read the file day first and month first. Return the result that overlaps a recording.

    Raises `doubt`, the original error, if neither or both do.
    """
    fitting = []
    for day_first in (True, False):
        with contextlib.suppress(BadFile):
            contents = read(replace(options, day_first=day_first))
            if overlap_s(contents, recorded):
                note = (FileWarning.DAY_FIRST if day_first else FileWarning.MONTH_FIRST)(file=name)
                fitting.append(replace(contents, warnings=(*contents.warnings, note)))
    if len(fitting) != 1:
        raise doubt
    return fitting[0]

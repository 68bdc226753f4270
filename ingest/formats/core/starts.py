"""The start of a file that has no clock."""

import contextlib
import re
from datetime import datetime
from zoneinfo import ZoneInfo

from analysis.messages import say
from ingest.formats.core.contents import File, ReadOptions
from ingest.formats.core.faults import BadFile

TIME_IN_NAME = re.compile(
    r"(?<!\d)((?:19|20)\d\d)[-_]?(\d\d)[-_]?(\d\d)[T _-](\d\d)[-_.:h]?(\d\d)[-_.:m]?(\d\d)(?!\d)(Z?)"
)


def given_start(file: File, options: ReadOptions) -> float:
    """The start of a file without a clock, from the options or its name. 0 if there is none and none is needed."""
    start = options.eeg_start or _time_in_name(file, options)
    if not start and options.needs_clock:
        raise BadFile(
            file.name,
            say(
                "this recording has no clock, so say when it began: on the upload's page, with --start, or in its "
                "name, as in walk_2024-04-23T10-15-00."
            ),
            code="no_clock",
        )
    return start or 0.0


def _time_in_name(file: File, options: ReadOptions) -> float | None:
    if match := TIME_IN_NAME.search(file.path.name):
        with contextlib.suppress(ValueError):
            moment = datetime.fromisoformat("{}-{}-{}T{}:{}:{}".format(*match.groups()))
            return moment.replace(tzinfo=ZoneInfo("UTC" if match[7] else options.timezone)).timestamp()
    return None

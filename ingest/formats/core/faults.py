"""`BadFile`, the error for a file that cannot be read, and the size limits on files."""

from collections.abc import Sequence

from analysis.errors import Refusal
from analysis.messages import Wording, say

MAX_FILE_BYTES = 2**30
MAX_UNPACKED_BYTES = 2**30
MAX_ENTRIES = 5_000
MAX_NESTING = 4
MAX_POINTS = 3_000_000
MAX_ROWS = 40_000_000
MAX_EEG_SAMPLES = 250_000_000
MAX_COLUMNS = 1_000
MAX_WORKBOOK_BYTES = 2**28
MAX_XML_DEPTH = 100
MAX_RECORDING_DAYS = 7


class _Fault(Wording, prefix="fault"):
    IN_FILE = "{file}: {cause}"
    IN_LINE = "{file}, line {line}: {cause}"


class BadFile(Refusal):
    """A file that cannot be read. `code` is a stable name for the kind of fault, and `message` is for warnings."""

    def __init__(self, name: str, cause: str, line: int | None = None, code: str = "unreadable"):
        values = {"file": name, "cause": cause, "fault": code}
        self.message = _Fault.IN_LINE(line=line, **values) if line and line > 0 else _Fault.IN_FILE(**values)
        super().__init__(self.message)
        self.code = code
        # If only some rows are at fault: their index labels in the table, so that the rest can still be read.
        self.rows: Sequence[int] = ()

    def __reduce__(self) -> tuple[object, ...]:
        """So that it can be raised in another process."""
        values = self.message.values
        return BadFile, (values["file"], values["cause"], values.get("line"), self.code)


def check_limit(name: str, count: float, limit: int, what: str, advice: str = "") -> None:
    if count > limit:
        advice = advice or say("Split it into several.")
        cause = say("the file has more than {limit:,} {what}. {advice}", limit=limit, what=what, advice=advice)
        raise BadFile(name, cause, code="too_large")


def check_duration(name: str, seconds: float) -> None:
    check_limit(name, seconds / 86_400, MAX_RECORDING_DAYS, say("days of unbroken recording"))

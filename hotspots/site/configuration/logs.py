"""Keep secret tokens, and the values in exception messages, out of the logs."""

import logging
import re
from typing import Any

from analysis.errors import without_values


def without_secrets(record: logging.LogRecord) -> bool:
    """A logging filter that redacts the tokens in secret URLs, which errors would quote."""
    record.msg, record.args = (
        re.sub(r"/(me|phone|public|sign-in)/[^/\s]+(?:/\?\S*)?", r"/\1/…", record.getMessage()),
        None,
    )
    return True


class WithoutValues(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        without_secrets(record)
        return super().format(record)

    def formatException(self, details: Any) -> str:
        return without_values(details[1]) if details[1] else ""

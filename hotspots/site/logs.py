import logging
from typing import Any

from analysis.errors import without_values


class WithoutValues(logging.Formatter):
    def formatException(self, details: Any) -> str:
        return without_values(details[1]) if details[1] else ""

"""An exception's text may quote positions or signals, so logs get its kind and its place alone."""

import logging
import traceback
from typing import Any


class WithoutValues(logging.Formatter):
    def formatException(self, details: Any) -> str:
        kind, _, trace = details
        return f"{''.join(traceback.format_tb(trace))}{getattr(kind, '__name__', '')}"

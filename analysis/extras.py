"""Packages that the main job does without."""

import importlib
from typing import Any

from analysis.errors import Refusal


def optional(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise Refusal(
            f"This needs {module.partition('.')[0]}, which comes with the “{extra}” extra. "
            f'In the Stressmap checkout, run: .venv/bin/pip install ".[{extra}]"'
        ) from None

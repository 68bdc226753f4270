"""Packages that the main job does without."""

import importlib
import importlib.util
from typing import Any

from analysis.errors import Refusal


def installed(package: str) -> bool:
    try:
        return importlib.util.find_spec(package) is not None
    except ImportError:
        return False


def optional(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise Refusal(
            f"This needs {module.partition('.')[0]}, which comes with the “{extra}” extra. "
            f'In the Stressmap checkout, run: .venv/bin/pip install ".[{extra}]"'
        ) from None

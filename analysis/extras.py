"""Import optional packages, and tell the user which extra to install if one is missing."""

import contextlib
import importlib
import importlib.util
from typing import Any

from analysis.errors import Refusal
from analysis.messages import say


def installed(package: str) -> bool:
    """An uninstall can leave a folder of caches, which imports as an empty package."""
    try:
        spec = importlib.util.find_spec(package)
    except ImportError:
        return False
    return spec is not None and spec.origin is not None


def optional(module: str, extra: str) -> Any:
    package = module.partition(".")[0]
    if installed(package):
        with contextlib.suppress(ImportError):
            return importlib.import_module(module)
    raise Refusal(
        say(
            "This needs {package}, which comes with the “{extra}” extra. In the Stressmap checkout, run: {command}",
            package=package,
            extra=extra,
            command=f'.venv/bin/pip install --editable ".[{extra}]"',
        )
    )

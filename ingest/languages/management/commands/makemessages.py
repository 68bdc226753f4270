"""Django's `makemessages`, which also finds what `analysis.messages` marks."""

import importlib
import json
import pkgutil
from pathlib import Path
from typing import Any

from django.core.management.commands import makemessages

from analysis.messages import templates

_PACKAGES = ("analysis", "ingest", "hotspots")
_NO_TEXT = ["tests", "docs", "stressmap_compat", "docker"]


class Command(makemessages.Command):
    xgettext_options = [
        *makemessages.Command.xgettext_options,
        *(f"--keyword={keyword}" for keyword in ("say", "unfilled", "say_counted:1,2", "sayCounted:1,2")),
    ]

    def handle(self, *arguments: Any, **options: Any) -> None:
        # The members of a `Wording` are bare strings, so they are written out as calls for as long as xgettext runs.
        listing = Path("wordings.py")
        listing.write_text("".join(map(_as_call, _wordings())))
        ours = {"ignore_patterns": [*options["ignore_patterns"], *_NO_TEXT], "no_obsolete": True, "no_location": True}
        try:
            super().handle(*arguments, **options | ours | {"no_wrap": True})
        finally:
            listing.unlink()


def _wordings() -> list[str | tuple[str, str]]:
    for package in _PACKAGES:
        for module in pkgutil.walk_packages([package], f"{package}."):
            path = Path(*module.name.split(".")).with_suffix(".py")
            if path.exists() and "(Wording" in path.read_text():
                importlib.import_module(module.name)
    return templates()


def _as_call(template: str | tuple[str, str]) -> str:
    forms = [template] if isinstance(template, str) else template
    name = "say" if len(forms) == 1 else "say_counted"
    return f"{name}({', '.join(json.dumps(form, ensure_ascii=False) for form in forms)})\n"

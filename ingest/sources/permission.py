"""Check a source's address, and whether the operator lets the web app name it."""

import os
import re
from pathlib import Path

from django.conf import settings

from ingest.sources.faults import Fault, SourceFails
from ingest.sources.models import Source

AMAZON = "https://s3.amazonaws.com"
_BUCKET = re.compile(r"s3://([a-zA-Z0-9][\w.-]{1,254})(?:/(.*))?", re.ASCII | re.IGNORECASE)
_SERVER = re.compile(r"https?://([\w.-]+|\[[\da-f:]+])(:\d{1,5})?", re.ASCII)


def tidy_address(source: Source) -> None:
    """Write the address and the server in their one form, or refuse them."""
    address, server = source.address.strip(), source.server.strip().rstrip("/").lower()
    if not address.isprintable() or len(address) > 999:
        raise SourceFails(Fault.NO_ADDRESS())
    if bucket := _BUCKET.fullmatch(address):
        if server and not _SERVER.fullmatch(server):
            raise SourceFails(Fault.NO_SERVER())
        # With the slash, `…/1` does not take the files of `…/10`.
        source.address = f"s3://{bucket[1]}/{bucket[2] or ''}".rstrip("/") + "/"
        source.server = "" if server == AMAZON else server
    elif Path(address).is_absolute():
        source.address, source.server = str(Path(address)), ""
    else:
        raise SourceFails(Fault.NO_ADDRESS())


def watchable(slug: str) -> list[str]:
    return [place.replace("{study}", slug) for place in settings.WATCHABLE]


def check_permission(source: Source) -> None:
    allowed = watchable(source.study.slug)
    if source.is_bucket:
        if source.from_web and (source.server or AMAZON) not in (place.rstrip("/").lower() for place in allowed):
            raise SourceFails(Fault.NOT_ALLOWED(place=source.server or AMAZON))
        return
    folder = _resolved(source.address)
    if source.from_web and not any(folder.is_relative_to(_resolved(place)) for place in allowed if place[0] == "/"):
        raise SourceFails(Fault.NOT_ALLOWED(place=source.address))
    stored = Path(settings.MEDIA_ROOT)
    if stored.is_relative_to(folder) or folder.is_relative_to(stored) or settings.HOME.path.is_relative_to(folder):
        raise SourceFails(Fault.OWN_FOLDER(folder=source.address))


def _resolved(folder: str) -> Path:
    return Path(os.path.realpath(folder))

"""Parse settings from environment variables, with a clear error for an invalid one."""

import os
import re
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, unquote

import dj_database_url

from analysis.errors import Refusal

# A password may contain any character, so the host is what follows the last @.
_ADDRESS = re.compile(r"(?P<scheme>[\w+]+)://(?:(?P<user>[^:]*)(?::(?P<password>.*))?@)?(?P<rest>[^@]*)", re.DOTALL)


@dataclass(frozen=True)
class Mail:
    """SMTP settings. `tls_at_once` means implicit TLS; otherwise the connection uses STARTTLS."""

    host: str = ""
    port: int = 587
    user: str = ""
    password: str = ""
    tls_at_once: bool = False


def mail_server() -> Mail:
    if not (url := os.environ.get("STRESSMAP_SMTP_URL", "").strip()):
        return Mail()
    parts = _ADDRESS.fullmatch(url)
    server = parts and re.fullmatch(r"(?:\[([\da-fA-F:]+)]|([\w.-]+))(?::(\d{1,5}))?/?", parts["rest"])
    if not (parts and server and parts["scheme"].lower() in ("smtp", "smtps") and int(server[3] or 0) < 2**16):
        raise Refusal("STRESSMAP_SMTP_URL must read smtp://user:password@host:587 or smtps://user:password@host:465.")
    is_smtps = parts["scheme"].lower() == "smtps"
    port = int(server[3] or (465 if is_smtps else 587))
    user, password = (unquote(parts[name] or "") for name in ("user", "password"))
    return Mail(server[1] or server[2], port, user, password, is_smtps or port == 465)


def server_url(name: str) -> str:
    """Return the URL in this environment variable, with its password percent-encoded if it was not already."""
    url = os.environ.get(name, "")
    parts = _ADDRESS.fullmatch(url)
    if not (parts and parts["password"]) or "/" in parts["user"]:
        return url
    return f"{parts['scheme']}://{parts['user']}:{quote(unquote(parts['password']), safe='')}@{parts['rest']}"


def database(engine: str) -> Any:
    try:
        return dj_database_url.parse(server_url("DATABASE_URL"), engine=engine)
    except ValueError:
        raise Refusal("DATABASE_URL must read postgres://user:password@host:5432/name.") from None


def whole_number(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not text.isdecimal() or not int(text):
        raise Refusal(f"{name} must be a whole number above 0.")
    return int(text)


def listed(name: str, default: str) -> list[str]:
    return [entry.strip() for entry in os.environ.get(name, default).split(",") if entry.strip()]

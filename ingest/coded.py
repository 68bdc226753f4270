"""Messages in the database. A column has their English text, for SQL and the API, and `<column>_codes` the codes."""

from collections.abc import Callable
from typing import Any

from analysis.messages import from_json, to_json


def with_codes(clean: Callable[[str], str] = str, **messages: str | list[str]) -> dict[str, Any]:
    """Both columns of each message, or list of messages, as arguments to `create` or `update`."""
    columns: dict[str, Any] = {}
    for name, value in messages.items():
        columns[name] = clean(value) if isinstance(value, str) else list(map(clean, value))
        columns[f"{name}_codes"] = to_json(value, clean)
    return columns


def restored(text: str, codes: Any) -> str:
    """The message, or else the stored text: rows of earlier releases have no codes."""
    try:
        return from_json(codes) if text and isinstance(codes, dict) else text
    except KeyError:
        return text


def all_restored(texts: list[str], codes: list[Any] | None) -> list[str]:
    return list(map(restored, texts, codes)) if codes and len(codes) == len(texts) else texts

"""Store messages in the database with their codes, so that they can be formatted again.

A message takes two columns: one has its English text, for SQL and the API, and `<column>_codes` has its code and values
as JSON.
"""

from collections.abc import Callable
from typing import Any

from analysis.messages import from_json, in_english, to_json


def with_codes(clean: Callable[[str], str] = in_english, **messages: str | list[str]) -> dict[str, Any]:
    """Both columns of each message, or list of messages, as arguments to `create` or `update`."""
    columns: dict[str, Any] = {}
    for name, value in messages.items():
        columns[name] = clean(value) if isinstance(value, str) else list(map(clean, value))
        columns[f"{name}_codes"] = to_json(value, clean)
    return columns


def restored(text: str, codes: Any) -> str:
    """The message rebuilt from its codes, or else the stored text: rows of earlier releases have no codes."""
    try:
        return from_json(codes) if text and isinstance(codes, dict) else text
    except KeyError:
        return text


def all_restored(texts: list[str], codes: list[Any] | None) -> list[str]:
    return list(map(restored, texts, codes)) if codes and len(codes) == len(texts) else texts

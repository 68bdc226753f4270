"""Parse JSON files, including truncated ones."""

import contextlib
import json
import re
from typing import Any

from analysis.messages import say
from ingest.formats.core.contents import File
from ingest.formats.core.faults import MAX_POINTS, BadFile, check_limit
from ingest.formats.core.file_warnings import FileWarning

_ENDINGS = ("]}", "]", "]}]}", "]}]")


def load_json(file: File, warnings: list[str]) -> Any:
    """The parsed document. Of a truncated list of objects, the complete ones are kept, with a warning."""
    text = file.text
    check_limit(file.name, text.count("[") + text.count("{"), 5 * MAX_POINTS, say("lists and objects"))
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        end = error.pos + 1
        for _ in range(6 if error.pos > len(text) / 2 else 0):
            end = text.rfind("}", 0, end - 1) + 1
            for ending in _ENDINGS if end else ():
                with contextlib.suppress(json.JSONDecodeError):
                    document = json.loads(text[:end] + ending)
                    warnings.append(FileWarning.CUT_JSON(file=file.name, line=error.lineno))
                    return document
        raise BadFile(file.name, say("the JSON is cut off or damaged."), error.lineno, "damaged") from None


def load_documents(file: File, warnings: list[str]) -> Any:
    """The document, or the list of them in a file that has one on each line."""
    return _lines(file, warnings) if re.match(r"\S+\t|{.*}\s*\n\s*{", file.head) else load_json(file, warnings)


def _lines(file: File, warnings: list[str]) -> list[Any]:
    lines, documents = [line for line in file.text.split("\n") if line.strip()], []
    check_limit(file.name, len(lines), MAX_POINTS, say("points"))
    for line in lines:
        try:
            documents.append(json.loads(line[line.index("{") :]))
        except ValueError:
            continue
    if 2 * len(documents) < len(lines):
        raise BadFile(file.name, say("most of its lines are damaged."), code="damaged")
    if damaged := len(lines) - len(documents):
        warnings.append(FileWarning.BAD_LINES(file=file.name, count=damaged))
    return documents

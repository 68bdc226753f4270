"""XML for the track formats: no entities, no outside references, namespaces ignored."""

import io
import re
from collections.abc import Collection, Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from analysis.messages import say
from ingest.formats.core.contents import File
from ingest.formats.core.faults import MAX_POINTS, MAX_XML_DEPTH, BadFile, check_limit
from ingest.formats.core.file_warnings import FileWarning


def root_name(file: File) -> str:
    """The name of the root element in lower case, or empty if the file is not XML."""
    head = re.sub(r"<!--.*?(?:-->|$)", "", file.head, flags=re.DOTALL).lstrip()
    match = re.search(r"<(?:\w+:)?([A-Za-z]\w*)", head) if head.startswith("<") else None
    return match[1].lower() if match else ""


def elements(
    file: File, names: Collection[str], warnings: list[str] | None = None, between: Collection[str] = ()
) -> Iterator[Element]:
    """Yield each complete element with one of these names. It is cleared afterwards, to save memory.

    If `warnings` is given, damage in the second half of the file ends the iteration with a warning, not an error.
    Elements named in `between` are yielded too where they end outside those, without their children.
    """
    path: list[Element] = []
    text, found = file.text.lstrip(), 0
    count = within = 0
    try:
        for event, element in iterparse(io.StringIO(text), ("start", "end")):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
                path.append(element)
                count, within = count + 1, within + (element.tag in names)
                if len(path) > MAX_XML_DEPTH:
                    raise BadFile(
                        file.name,
                        say("the XML is nested more than {max_xml_depth} deep.", max_xml_depth=MAX_XML_DEPTH),
                        code="too_large",
                    )
                if count > 10 * MAX_POINTS:
                    check_limit(file.name, count, 10 * MAX_POINTS, say("elements"))
                continue
            path.pop()
            if element.tag in names:
                within, found = within - 1, found + 1
                yield element
                element.clear()
            elif not within and element.tag in between:
                yield element
            if path and not within:
                path[-1].clear()
    except DefusedXmlException:
        raise BadFile(file.name, say("the file declares XML entities, which no track or map layer needs.")) from None
    except ParseError as error:
        line, column = error.position
        reached = sum(len(each) + 1 for each in text.split("\n", line)[: line - 1]) + column
        if warnings is not None and found and 2 * reached > len(text):
            warnings.append(FileWarning.CUT_XML(file=file.name, line=line))
            return
        cause = say(
            "the XML is cut off or damaged ({error}). Export the file again.", error=str(error).partition(":")[0]
        )
        raise BadFile(file.name, cause, error.position[0], "damaged") from None

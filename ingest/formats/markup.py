"""XML for the track formats: no entities, no outside references, namespaces ignored."""

import io
import re
from collections.abc import Collection, Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from ingest.formats.base import BadFile, File
from ingest.formats.text import decode


def root_name(file: File) -> str:
    """The name of the first element in lower case, or nothing if this is no XML."""
    head = re.sub(r"<!--.*?(?:-->|$)", "", file.head, flags=re.DOTALL).lstrip()
    match = re.search(r"<(?:\w+:)?([A-Za-z]\w*)", head) if head.startswith("<") else None
    return match[1].lower() if match else ""


def elements(file: File, names: Collection[str]) -> Iterator[Element]:
    """Each element with one of these names, complete. It is emptied afterwards, to save memory."""
    try:
        for _, element in iterparse(io.StringIO(decode(file.data).lstrip())):
            element.tag = element.tag.rpartition("}")[2]
            if element.tag in names:
                yield element
                element.clear()
    except DefusedXmlException:
        raise BadFile(file.name, "the file declares XML entities, which no track needs.") from None
    except ParseError as error:
        cause = f"the XML is cut off or damaged ({str(error).partition(':')[0]}). Export the file again."
        raise BadFile(file.name, cause, error.position[0], "damaged") from None

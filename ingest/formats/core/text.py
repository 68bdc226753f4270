"""Decode a file's bytes as text, whatever its encoding and line endings."""

import codecs

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("stressmap-western", _as_western)


def decode(data: bytes) -> str:
    """Text with plain newlines and no padding.

    Bytes that are no Unicode are read as Windows-1252. In our tables that is nearly always a ° or
    a µ, and a few such letters are too little to guess another code page from.
    """
    text = data.decode(_encoding(data), "stressmap-western")
    for padding in ("\ufeff", "\x00", "\x1a"):
        if padding in text:
            text = text.replace(padding, "")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def is_unicode(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode(_encoding(data)))
    except UnicodeDecodeError:
        return False


def _encoding(data: bytes) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    opening = data[:40]
    if len(opening) >= 4 and not any(opening[1::2]):
        return "utf-16-le"
    if len(opening) >= 4 and not any(opening[::2]):
        return "utf-16-be"
    return "utf-8"


def printable(text: str) -> str:
    """The text without unprintable characters: the database cannot store NUL or half a surrogate pair."""
    return "".join(letter for letter in text if letter.isprintable())

"""Bytes to text, whichever program saved them last."""

import codecs

import charset_normalizer

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
LEGACY_ENCODINGS = ["cp1252", "cp1250", "cp1251", "shift_jis", "gb18030", "euc_kr"]


def decode(data: bytes, whole: bool = True) -> str:
    """Text with plain newlines and no padding. A part of a file may end in mid-character."""
    text = data.decode(_encoding(data, whole), errors="replace")
    for padding in ("\ufeff", "\x00", "\x1a"):
        if padding in text:
            text = text.replace(padding, "")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _encoding(data: bytes, whole: bool) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    opening = data[:40]
    if len(opening) >= 4 and not any(opening[1::2]):
        return "utf-16-le"
    if len(opening) >= 4 and not any(opening[::2]):
        return "utf-16-be"
    if data.isascii() or _is_utf8(data, whole):
        return "utf-8"
    foreign_share = sum(byte > 127 for byte in data[:65536]) / len(data[:65536])
    if foreign_share < 0.05:  # Too few letters to guess from, and most often a ° or a µ.
        return "cp1252"
    guess = charset_normalizer.from_bytes(data[:65536], cp_isolation=LEGACY_ENCODINGS).best()
    return guess.encoding if guess else "cp1252"


def _is_utf8(data: bytes, whole: bool) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data, final=whole)
    except UnicodeDecodeError:
        return False
    return True

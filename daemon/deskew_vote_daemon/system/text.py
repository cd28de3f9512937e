"""File names are bytes that anyone may choose. This makes them safe to show."""

import os
import unicodedata
from datetime import datetime

from ocrmypdf_deskew_vote.model.text import plural as plural

_UNSAFE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
_DIRECTION_OVERRIDES = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")
_UNDECODED_BYTES = range(0xDC80, 0xDD00)


def printable(text: str | os.PathLike[str]) -> str:
    r"""One line of valid Unicode: a newline becomes `\n`, and a byte that is not UTF-8 `\xe9`."""
    text = os.fspath(text)
    return text if text.isprintable() else "".join(map(_escape, text))


def _escape(char: str) -> str:
    if ord(char) in _UNDECODED_BYTES:
        return f"\\x{ord(char) - 0xDC00:02x}"
    if unicodedata.category(char) in _UNSAFE_CATEGORIES or char in _DIRECTION_OVERRIDES:
        return char.encode("unicode_escape").decode("ascii")
    return char


def searchable(text: str | os.PathLike[str]) -> str:
    """The form in which names are compared: letter case and accent encoding do not matter."""
    return unicodedata.normalize("NFKC", printable(text)).casefold()


def clock(moment: float) -> str:
    return f"{datetime.fromtimestamp(moment):%Y-%m-%d %H:%M}"

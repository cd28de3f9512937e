"""Text in the characters that a person would type to search for it."""

import re
import unicodedata

_SHAPES = re.compile("[\ufb00-\ufdff\ufe70-\ufefc]+")
"""Ligatures, and the forms that Arabic letters take by their place in a word."""
_JOINERS = "\u200c\u200d"
"""The only invisible characters that belong to a word's spelling, as in Persian."""
_VOWEL_AM = {"\u0e4d\u0e32": "\u0e33", "\u0ecd\u0eb2": "\u0eb3"}
"""A vowel of Thai and of Lao, which is one key on a keyboard and which Tesseract gives in two."""


def as_typed(text: str) -> str:
    """Return the text composed, with ligatures spelled out and without control characters."""
    if not text.isprintable():
        text = "".join(" " if each.isspace() else each for each in text if _is_text(each))
    if text.isascii():
        return text
    text = _SHAPES.sub(lambda shapes: unicodedata.normalize("NFKC", shapes[0]), text)
    for parts, vowel in _VOWEL_AM.items():
        text = text.replace(parts, vowel)
    return unicodedata.normalize("NFC", text)


def _is_text(character: str) -> bool:
    if character.isspace() or character in _JOINERS:
        return True
    # Unicode keeps these codes from ever being characters. Others that Python does not know may
    # be newer than it is.
    if "\ufdd0" <= character <= "\ufdef" or ord(character) & 0xFFFE == 0xFFFE:
        return False
    return unicodedata.category(character) not in ("Cc", "Cf", "Cs")

"""One spelling for comparing words, whatever OCR made of their capitals and accents."""

import unicodedata
from functools import lru_cache

_ALIKE = {
    "\N{LATIN SMALL LETTER DOTLESS I}": "i",
    "\N{GREEK SMALL LETTER FINAL SIGMA}": "\N{GREEK SMALL LETTER SIGMA}",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{LEFT SINGLE QUOTATION MARK}": "'",
    "−": "-",
    "ł": "l",
    "ø": "o",
    "đ": "d",
}


def folded(text: str) -> str:
    """Return the text in small letters without accents. Every letter keeps its position."""
    return "".join(map(_folded_letter, text))


@lru_cache(maxsize=4096)
def _folded_letter(letter: str) -> str:
    if letter.isdecimal():
        return str(int(letter))
    if letter.isspace():
        return " "
    if unicodedata.category(letter) == "Pd":
        return "-"
    base, *rest = list(unicodedata.normalize("NFKD", letter.lower()))
    return _ALIKE.get(base, base) if all(map(unicodedata.combining, rest)) else letter

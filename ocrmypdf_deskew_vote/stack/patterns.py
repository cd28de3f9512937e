"""Users' regular expressions, which are matched against the text of pages under a time limit."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

import regex

from ocrmypdf_deskew_vote.model.page_text import PageText
from ocrmypdf_deskew_vote.model.spelling import ODD_SPACES

SECONDS = 1.0
"""How long one search may take. A sound pattern needs a few milliseconds for 100 pages."""
_MOST_REPEATS = 100_000
"""The library spells repeats out, so that `(a{9999}){9999}` would fill the memory."""
_MOST_LETTERS = 200
_ESCAPES = {"\b": "b", "\f": "f", "\a": "a"}


class TooSlowError(Exception):
    """A pattern has run out of time, so nobody knows whether it matches."""


def checked(pattern: str) -> str:
    """Return the pattern as it is used, or raise `ValueError` with what is wrong with it."""
    pattern = ODD_SPACES.sub(lambda odd: " " if odd[0].isspace() else "", pattern)
    pattern = unicodedata.normalize("NFC", pattern)
    if not pattern.strip():
        raise ValueError("the pattern is empty")
    for control, letter in _ESCAPES.items():
        if control in pattern:
            raise ValueError(
                f"write the pattern in single quotes, so that \\{letter} stays as it is"
            )
    repeats = 1
    for least in re.findall(r"\)\{(\d{1,20})", pattern):
        repeats *= max(1, int(least))
    longest = max(map(int, re.findall(r"(?<!\))\{(\d{1,20})", pattern)), default=1)
    if repeats * max(1, longest) > _MOST_REPEATS:
        raise ValueError(f"the pattern '{pattern}' repeats its parts too often")
    try:
        _compiled(pattern)
    except (regex.error, RecursionError, OverflowError) as error:
        raise ValueError(f"'{pattern}' is no regular expression: {error}") from None
    return pattern


def checked_selective(pattern: str) -> str:
    """Like `checked`, but also refuse a pattern that cannot tell one page from another."""
    pattern = checked(pattern)
    excludes = re.search(r"\(\?<?!", pattern)
    with suppress(TimeoutError):
        if not excludes and all(_compiled(pattern).search(t, timeout=SECONDS) for t in ("", "x")):
            raise ValueError(f"the pattern '{pattern}' matches every page")
    return pattern


def group_names(pattern: str) -> list[str]:
    return list(_compiled(pattern).groupindex)


def search(pattern: str, pages: Sequence[PageText]) -> regex.Match[str] | None:
    """Return the first match in the text of these pages. Raises `TooSlowError`.

    OCR may read a column of labels and then their values, so the text is also tried row by row.
    The match that lies side by side on the page is the better one.
    """
    by_rows = "\n".join(page.text_by_rows for page in pages)
    in_order = "\n".join(page.text for page in pages)
    try:
        for text in dict.fromkeys((by_rows, in_order)):
            if text.strip() and (match := _compiled(pattern).search(text, timeout=SECONDS)):
                return match
    except (TimeoutError, MemoryError):
        raise TooSlowError(f"the pattern '{pattern}' took too long") from None
    return None


def excerpt(text: str) -> str:
    """Return a match on one line, and cut short, since a pattern may match a whole page."""
    return " ".join(text.split())[:_MOST_LETTERS]


def _compiled(pattern: str) -> regex.Pattern[str]:
    return regex.compile(pattern, regex.MULTILINE)

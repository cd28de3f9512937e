"""What the documents of a scan are called, in the hot folder and in `deskew-vote split`."""

import itertools
import os
import re
import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path

from ocrmypdf_deskew_vote.stack.plan import Plan

_NAME_BYTES = 255
_RESERVED = re.compile(
    r"(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[\d¹²³]) *(\..*)?|@eadir|#recycle", re.IGNORECASE
)
"""Names that Windows, on the other side of a share, cannot open, or that a NAS hides."""


def result_names(
    scan: Path,
    plan: Plan | None,
    given: Mapping[int, str] | None = None,
    parts: Mapping[int, int] | None = None,
) -> list[str]:
    """Return a file name for each document that the plan delivers.

    A name that is `given` for a document's number, without its ending, comes before the usual one.
    The usual name ends with that number, or with the one that `parts` has for it.
    """
    given, parts = given or {}, parts or {}
    barcodes = [document.barcode for document in plan.delivered] if plan else [""]
    return [
        fit(name, ".pdf")
        if (name := given.get(number) or as_name(barcode))
        else fit(scan.stem, f"-{parts.get(number, number):03}.pdf" if len(barcodes) > 1 else ".pdf")
        for number, barcode in enumerate(barcodes, 1)
    ]


def fit(stem: str, ending: str, limit: int = _NAME_BYTES) -> str:
    """Join the two, and shorten the stem by whole characters as far as the limit needs."""
    while stem and len(os.fsencode(stem + ending)) > limit:
        stem = stem[:-1]
    return stem + ending


def variants(name: str, room: int = 0) -> Iterator[str]:
    """Yield `a.pdf`, `a (2).pdf`, `a (3).pdf` and so on, each with `room` bytes to spare."""
    stem, extension = os.path.splitext(name)
    yield fit(stem, extension, _NAME_BYTES - room)
    for number in itertools.count(2):
        yield fit(stem, f" ({number}){extension}", _NAME_BYTES - room)


def as_name(text: str) -> str:
    """Return a name that is no other folder and no hidden file, since anyone can print a page."""
    safe = "".join(c if c.isprintable() and c not in '/\\<>:"|?*' else "_" for c in text)
    safe = unicodedata.normalize("NFC", safe).strip(". ").lstrip("-~$. ")
    return f"_{safe}" if _RESERVED.fullmatch(safe) else safe

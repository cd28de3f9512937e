"""Reading the phrases of a page, and their places, from its text layer."""

import unicodedata
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import pypdfium2
from pypdfium2 import raw

from ocrmypdf_deskew_vote.model.page_text import PageText, Phrase
from ocrmypdf_deskew_vote.pdf.survey.render import open_page

MOST_LETTERS = 50_000
"""No more letters are read of one page. A newspaper's page has about half as many."""
WIDEST_SPACE = 1.5
"""A gap of more than so many letter heights ends a phrase."""
_HYPHENS = {0x02, 0xFFFE}
"""pdfium gives one of these for a hyphen at the end of a line, and no line break after it."""

_Box = tuple[float, float, float, float]
"""The left, top, right and bottom edge in points, from the top left as a reader sees the page."""


def read_page_text(path: Path, number: int) -> PageText:
    """Return the text of one page, also if it is invisible. What is cropped off is left out."""
    with open_page(path, number) as page, closing(page.get_textpage()) as layer:
        width, height = page.get_size()
        letters = list(_letters(page, layer))
    lines = _as_text("".join(letter for letter, _ in letters)).splitlines()
    phrases = (
        Phrase(text, left / width, top / height, right / width, bottom / height)
        for text, (left, top, right, bottom) in _phrases(letters)
    )
    return PageText("\n".join(filter(None, map(str.strip, lines))), tuple(phrases))


def _letters(
    page: pypdfium2.PdfPage, layer: pypdfium2.PdfTextPage
) -> Iterator[tuple[str, _Box | None]]:
    """Yield each letter with its box. A space and a line break have none."""
    x0, y0, x1, y1 = page.get_bbox()
    turn = page.get_rotation()
    for index in range(min(layer.count_chars(), MOST_LETTERS)):
        code = raw.FPDFText_GetUnicode(layer, index)
        letter = "-" if code in _HYPHENS else chr(code) if 0 < code <= 0x10FFFF else " "
        if letter.isspace():
            yield "\n" if letter in "\r\n" else " ", None
            continue
        left, bottom, right, top = layer.get_charbox(index, loose=True)
        if right < x0 or left > x1 or top < y0 or bottom > y1:
            yield " ", None
            continue
        yield letter, {
            0: (left - x0, y1 - top, right - x0, y1 - bottom),
            90: (bottom - y0, left - x0, top - y0, right - x0),
            180: (x1 - right, bottom - y0, x1 - left, top - y0),
            270: (y1 - top, x1 - right, y1 - bottom, x1 - left),
        }[turn]  # fmt: skip
        if code in _HYPHENS:
            yield "\n", None


def _phrases(letters: list[tuple[str, _Box | None]]) -> Iterator[tuple[str, _Box]]:
    text, boxes = "", list[_Box]()
    for letter, box in (*letters, ("\n", None)):
        if boxes and (letter == "\n" or (box and _is_apart(boxes[-1], box))):
            lefts, tops, rights, bottoms = zip(*boxes, strict=True)
            yield _as_text(text).strip(), (min(lefts), min(tops), max(rights), max(bottoms))
            text, boxes = "", []
        text += letter
        boxes += [box] if box else []


def _is_apart(one: _Box, other: _Box) -> bool:
    """Whether two letters have a wide gap between them. Writing may run in either direction."""
    across = max(other[0] - one[2], one[0] - other[2])
    down = max(other[1] - one[3], one[1] - other[3])
    return max(across, down) > WIDEST_SPACE * max(one[3] - one[1], other[3] - other[1])


def _as_text(letters: str) -> str:
    """Join the halves of a letter that pdfium gives in two, and an accent to its letter."""
    whole = letters.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return unicodedata.normalize("NFC", "\n".join(" ".join(w.split()) for w in whole.split("\n")))

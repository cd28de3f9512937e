"""The words in Tesseract's hOCR.

In Chinese, Japanese, Korean and Thai, what hOCR calls a word is a syllable or a letter, and it does
not say where the spaces are. Tesseract's plain text does, with `preserve_interword_spaces` set.
"""

import math
import re
import unicodedata
from dataclasses import replace
from itertools import accumulate, pairwise
from xml.etree.ElementTree import Element, fromstring

from ocrmypdf_deskew_vote.model.geometry import Box
from ocrmypdf_deskew_vote.ocr.layer.spacing import fused, is_korean, is_unspaced, joins
from ocrmypdf_deskew_vote.ocr.layer.spelling import as_typed
from ocrmypdf_deskew_vote.ocr.words import Line, Word

_LINES = ("ocr_line", "ocr_header", "ocr_caption", "ocr_textfloat", "ocr_footer")
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
"""The characters that XML forbids, which Tesseract does not escape."""
_UNSEEN = re.compile(r"[\s\u200e\u200f]")
"""White space, and the marks of direction that Tesseract adds to mixed lines."""
_CLEAR_GAP = 0.2
"""The least gap, in heights of the line, for a space to be believed in a script without spaces."""


def parse_hocr(hocr: str, text: str) -> tuple[Line, ...]:
    """Return the lines of one page.

    `hocr` is a whole document or just its page, and `text` is Tesseract's plain text of it. A line
    that `text` lacks is spaced by its scripts alone.
    """
    root = fromstring(_NOT_XML.sub("", hocr))
    rows = (row.split() for row in _NOT_XML.sub("", text).split("\n"))
    spaces = {_bare("".join(row)): set(accumulate(len(_bare(w)) for w in row)) for row in rows}
    paragraphs = [element for element in root.iter() if element.get("class") == "ocr_par"]
    lines = []
    for number, paragraph in enumerate(paragraphs):
        for element in paragraph:
            if element.get("class") in _LINES and (line := _line(element)):
                words = _spelled(_joined(line, spaces.get("".join(w.text for w in line.words))))
                backwards = paragraph.get("dir") == "rtl"
                lines.append(replace(line, words=words, right_to_left=backwards, paragraph=number))
    return tuple(line for line in lines if line.words)


def _line(element: Element) -> Line | None:
    found = (_word(child) for child in element if child.get("class") == "ocrx_word")
    words = tuple(word for word in found if word.text)
    if not words:
        return None
    facts, box = _facts(element), Line(words).box
    if rotation := round(facts.get("textangle", [0])[0]) % 360:
        return Line(words, rotation=rotation)
    slope, offset = facts.get("baseline", (math.inf, 0))
    if abs(slope) <= 1 and math.isfinite(offset):
        left, _, _, bottom = facts["bbox"]
        size = facts.get("x_size", [0.0])[0] or None
        return Line(words, (slope, bottom + offset - slope * left), size=size)
    # A line that runs down the page has no angle in hOCR, and a steep baseline or none.
    return Line(words, rotation=270 if box.height > box.width else 0)


def _word(element: Element) -> Word:
    facts = _facts(element)
    return Word(_bare(_text(element)), Box(*facts["bbox"]), facts.get("x_wconf", [0])[0] / 100)


def _text(element: Element) -> str:
    """Return a word's text, without the other readings that `lstm_choice_mode` lists in it."""
    inner = (("" if child.get("id") else _text(child)) + (child.tail or "") for child in element)
    return (element.text or "") + "".join(inner)


def _bare(text: str) -> str:
    return _UNSEEN.sub("", text)


def _facts(element: Element) -> dict[str, list[float]]:
    parts = (part.split() for part in element.get("title", "").split(";"))
    known = ("bbox", "baseline", "textangle", "x_size", "x_wconf")
    return {part[0]: list(map(float, part[1:])) for part in parts if part and part[0] in known}


def _joined(line: Line, spaces: set[int] | None) -> list[Word]:
    """Set `joins_next`. `spaces` holds the number of characters before each space of the line."""
    words, done = [], 0
    for word, following in pairwise(line.words):
        done += len(word.text)
        ends = word.text[-1], following.text[0]
        # In other scripts the words are real, and right-to-left plain text misplaces its spaces.
        if spaces is None or not any(is_unspaced(end) or is_korean(end) for end in ends):
            joined = joins(*ends)
        else:
            doubted = all(map(is_unspaced, ends)) and not _lie_apart(word, following, line)
            joined = done not in spaces or doubted
        words.append(replace(word, joins_next=joined))
    return [*words, line.words[-1]]


def _lie_apart(word: Word, following: Word, line: Line) -> bool:
    shared = word.box & following.box
    if line.rotation % 180:
        return -shared.height >= _CLEAR_GAP * line.box.width
    return -shared.width >= _CLEAR_GAP * line.box.height


def _spelled(words: list[Word]) -> tuple[Word, ...]:
    """Spell the words as they are typed, and put each mark into one word with its letter."""
    whole: list[Word] = []
    for word in words:
        if whole and whole[-1].joins_next and _belongs_to(whole[-1].text, word.text):
            word = fused(whole.pop(), word)
        whole.append(word)
    return tuple(replace(w, text=typed) for w in whole if (typed := as_typed(w.text)))


def _belongs_to(before: str, after: str) -> bool:
    is_mark = unicodedata.category(after[0]).startswith("M")
    return is_mark or as_typed(before + after) != as_typed(before) + as_typed(after)

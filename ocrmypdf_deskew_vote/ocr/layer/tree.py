"""What was read as OCRmyPDF's tree of elements, from which its own renderer writes a layer."""

from dataclasses import replace
from functools import reduce
from itertools import groupby
from operator import or_
from typing import Literal

from ocrmypdf.models.ocr_element import Baseline, BoundingBox, OcrClass, OcrElement

from ocrmypdf_deskew_vote.model.geometry import Box
from ocrmypdf_deskew_vote.ocr.layer.font import DESCENT, EM
from ocrmypdf_deskew_vote.ocr.layer.spacing import fused
from ocrmypdf_deskew_vote.ocr.layer.spelling import as_typed
from ocrmypdf_deskew_vote.ocr.words import Line, PageText, Word


def as_tree(text: PageText, dpi: float, page_number: int) -> OcrElement:
    """Return a page of paragraphs of lines of words. `page_number` counts from 0."""
    lines = [replace(line, words=words) for line in text.lines if (words := _whole_words(line))]
    paragraphs = [_paragraph(list(ls)) for _, ls in groupby(lines, lambda line: line.paragraph)]
    page = BoundingBox(0, 0, *text.size)
    return OcrElement(OcrClass.PAGE, page, children=paragraphs, dpi=dpi, page_number=page_number)


def _whole_words(line: Line) -> tuple[Word, ...]:
    """Make one word of those that are joined, since the tree cannot say that they are."""
    words: list[Word] = []
    for word in line.words:
        if words and words[-1].joins_next:
            word = fused(words.pop(), word)
        words.append(word)
    return tuple(replace(w, text=typed) for w in words if (typed := as_typed(w.text).strip()))


def _paragraph(lines: list[Line]) -> OcrElement:
    return OcrElement(
        OcrClass.PARAGRAPH,
        _bounds(reduce(or_, (line.box for line in lines))),
        children=[_line(line) for line in lines],
        direction=_direction(lines[0]),
    )


def _line(line: Line) -> OcrElement:
    return OcrElement(
        OcrClass.LINE,
        _bounds(line.box),
        children=[
            OcrElement(OcrClass.WORD, _bounds(w.box), text=w.text, confidence=w.confidence)
            for w in line.words
        ],
        direction=_direction(line),
        baseline=_baseline(line),
        textangle=line.rotation or None,
    )


def _baseline(line: Line) -> Baseline | None:
    """Return the baseline as hOCR has it, from the lower left corner of the line's box."""
    if line.rotation:
        return None
    if line.baseline is None:
        return Baseline(0.0, -line.box.height * DESCENT / EM)
    slope, height = line.baseline
    return Baseline(slope, slope * line.box.x0 + height - line.box.y1)


def _direction(line: Line) -> Literal["ltr", "rtl"]:
    return "rtl" if line.right_to_left else "ltr"


def _bounds(box: Box) -> BoundingBox:
    return BoundingBox(box.x0, box.y0, max(box.x0, box.x1), max(box.y0, box.y1))

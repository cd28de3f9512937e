"""The words in Tesseract's hOCR."""

from xml.etree import ElementTree

from ocrmypdf_deskew_vote.model.geometry import Box
from ocrmypdf_deskew_vote.ocr.words import Line, Word

_LINES = ("ocr_line", "ocr_header", "ocr_caption", "ocr_textfloat", "ocr_footer")


def parse_hocr(hocr: str, text: str) -> tuple[Line, ...]:
    """Return the lines of one page.

    `hocr` is a whole document or just its page, and `text` is Tesseract's plain text of it.
    """
    paragraphs = [e for e in ElementTree.fromstring(hocr).iter() if e.get("class") == "ocr_par"]
    lines = (
        _line(element, number, paragraph.get("dir") == "rtl")
        for number, paragraph in enumerate(paragraphs)
        for element in paragraph
        if element.get("class") in _LINES
    )
    return tuple(line for line in lines if line.words)


def _line(element: ElementTree.Element, paragraph: int, right_to_left: bool) -> Line:
    facts, baseline = _facts(element), None
    if "baseline" in facts:
        (slope, offset), (left, _, _, bottom) = facts["baseline"], facts["bbox"]
        baseline = slope, bottom + offset - slope * left
    words = tuple(word for word in map(_word, element) if word.text)
    return Line(words, baseline, int(facts.get("textangle", [0])[0]), right_to_left, paragraph)


def _word(element: ElementTree.Element) -> Word:
    facts = _facts(element)
    return Word("".join(element.itertext()).strip(), Box(*facts["bbox"]), facts["x_wconf"][0] / 100)


def _facts(element: ElementTree.Element) -> dict[str, list[float]]:
    parts = (part.split() for part in element.get("title", "").split(";"))
    known = ("bbox", "baseline", "textangle", "x_wconf")
    return {part[0]: list(map(float, part[1:])) for part in parts if part and part[0] in known}

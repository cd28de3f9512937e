"""Pages that are hard to read, and the words that stand on them."""

import numpy as np
from PIL import Image

from ocrmypdf_deskew_vote import Settings
from ocrmypdf_deskew_vote.ocr.readers.tesseract import Tesseract
from ocrmypdf_deskew_vote.ocr.reading import PageReader
from samples.draw import Sheet
from tests.scans import LINES

ROWS = LINES[:5]
TEXT = " ".join(ROWS)


def sheet(dpi=300, rows=ROWS, colour="black", height=80):
    paper = Sheet((130, height), dpi)
    for index, row in enumerate(rows):
        paper.text(12, 22 + 7 * index, row, colour=colour)
    return paper


def grey(paper):
    return np.asarray(paper.image.convert("L"))


def in_shadow():
    pixels = grey(sheet(colour="#505050"))
    return (pixels * np.linspace(0.28, 1, pixels.shape[1])).astype(np.uint8)


def half_faded():
    paper = sheet(rows=ROWS[:2])
    for index, row in enumerate(ROWS[2:]):
        paper.text(12, 36 + 7 * index, row, colour="#c0c0c0")
    return grey(paper)


def with_dark_band(colour="#203080"):
    paper = sheet(rows=ROWS[:4])
    paper.pen.rectangle([paper.px(each) for each in (8, 47, 122, 57)], colour)
    paper.text(12, 53.5, ROWS[4], colour="white")
    return grey(paper)


def ruled(dpi=300):
    """Each row stands on a rule, which its descenders cross."""
    paper = sheet(dpi)
    for index in range(-1, len(ROWS)):
        paper.rule(10, 120, 22.35 + 7 * index)
    for x in (10, 120):
        paper.pen.line([paper.px(v) for v in (x, 15.35, x, 50.35)], "black", paper.px(0.3))
    return grey(paper)


def coarse(dpi=55):
    image = sheet().image.convert("L")
    return np.asarray(
        image.resize([side * dpi // 300 for side in image.size], Image.Resampling.BOX)
    )


def read(pixels, dpi=300, tesseract=None, **settings):
    settings = Settings(**{"second_reader": "off"} | settings)
    return PageReader(tesseract or Tesseract(("eng",)), settings).read(pixels, dpi)


def text_in(reading):
    return " ".join(line.text for line in reading.text.lines)

"""Straight pages that we draw, one function for each kind. Each seed gives other content."""

from collections.abc import Callable

import cv2
import numpy as np
from numpy.random import Generator

from ocrmypdf_deskew_vote.evaluation.sheet import Sheet
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

DPI = 200
"""The resolution of drawn pages: the usual setting of an office scanner."""


def letter(rng: Generator, dpi: int = DPI, font: str = "serif") -> Grey:
    sheet = Sheet(rng, dpi)
    sheet.text(25, 22, sheet.words(3).title(), "bold", 18)
    sheet.line(25, 32, 185, 32)
    y = sheet.paragraph(25, 42, 55, 4, font) + 12
    for _ in range(rng.integers(3, 6)):
        y = sheet.paragraph(25, y, 160, int(rng.integers(3, 7)), font) + 4
    return sheet.pixels


def italics(rng: Generator, dpi: int = DPI) -> Grey:
    return letter(rng, dpi, "italic")


def typewritten(rng: Generator, dpi: int = DPI) -> Grey:
    """A letter in type of one width, which also lines up along diagonals."""
    return letter(rng, dpi, "mono")


def sideways(rng: Generator, dpi: int = DPI) -> Grey:
    return np.ascontiguousarray(np.rot90(letter(rng, dpi, "sans")))


def columns(rng: Generator, dpi: int = DPI) -> Grey:
    """Two or three columns of text. The lines of one do not continue in the next."""
    sheet = Sheet(rng, dpi)
    count = int(rng.integers(2, 4))
    for column in range(count):
        x, y = 18 + column * 178 / count, 25 + rng.uniform(0, 1.5)
        sheet.paragraph(x, y, 178 / count - 6, 50, points=9)
    return sheet.pixels


def table(rng: Generator, dpi: int = DPI) -> Grey:
    sheet = Sheet(rng, dpi)
    rows = int(rng.integers(6, 30))
    for row in range(rows):
        for column in range(5):
            x, y = 20 + 34 * column, 40 + 7 * row
            sheet.box(x, y, x + 34, y + 7)
            cell = f"{rng.uniform(0, 9999):.2f}" if column else sheet.words(1)
            sheet.text(x + 2, y + 1.5, cell, "sans", 9)
    return sheet.pixels


def form(rng: Generator, dpi: int = DPI) -> Grey:
    sheet = Sheet(rng, dpi)
    for y in range(35, int(rng.integers(120, 260)), 18):
        sheet.text(22, y + 2, sheet.words(2).capitalize(), "sans", 10)
        sheet.box(75, y, rng.uniform(120, 188), y + 9)
    return sheet.pixels


def note(rng: Generator, dpi: int = DPI) -> Grey:
    """A page with only a few lines."""
    sheet = Sheet(rng, dpi)
    sheet.paragraph(30, rng.uniform(40, 150), rng.uniform(90, 150), int(rng.integers(4, 7)))
    return sheet.pixels


def score(rng: Generator, dpi: int = DPI) -> Grey:
    """Staves of music, with slanted beams."""
    sheet = Sheet(rng, dpi)
    for top in range(35, 265, 26):
        for line in range(5):
            sheet.line(18, top + 1.8 * line, 192, top + 1.8 * line, 0.15)
        for x in np.arange(26.0, 182, 13) + rng.uniform(-2, 2, 12):
            left, right = top + 0.9 * rng.integers(2, 10, 2)
            for head_x, head_y in ((x, left), (x + 6, right)):
                sheet.circle(head_x, head_y, 0.95, fill=0)
                sheet.line(head_x + 0.9, head_y, head_x + 0.9, head_y - 6, 0.2)
            sheet.line(x + 0.9, left - 6, x + 6.9, right - 6, 0.8)
    return sheet.pixels


def drawing(rng: Generator, dpi: int = DPI) -> Grey:
    """Machine parts, hatched at 45°, with a frame and a few labels."""
    sheet = Sheet(rng, dpi, (297, 210))
    sheet.box(10, 10, 287, 200, 0.5)
    sheet.box(200, 178, 287, 200)
    sheet.paragraph(203, 181, 60, 2, "sans", 9)
    for left in (25, 110, 195):
        top, width, height = rng.uniform(30, 70), rng.uniform(45, 70), rng.uniform(50, 90)
        sheet.box(left, top, left + width, top + height, 0.5)
        sheet.line(left, top + 12, left + width, top + 12)
        sheet.line(left, top - 6, left + width, top - 6, 0.15)
        sheet.text(left + width / 2, top - 11, f"{width:.0f}", "sans", 9)
        sheet.circle(left + width / 2, top + height / 2 + 6, rng.uniform(6, 16))
        for x in np.arange(left, left + width - 12, 2.5):
            sheet.line(x, top + 12, x + 12, top, 0.15)
    return sheet.pixels


def vertical(rng: Generator, dpi: int = DPI) -> Grey:
    """Columns of square signs made of strokes, whose rows do not line up."""
    sheet = Sheet(rng, dpi)
    for x in range(180, 25, -9):
        for y in np.arange(30 + rng.uniform(0, 5), rng.uniform(150, 265), rng.uniform(5, 5.6)):
            for a, b, c in rng.uniform(0, 4.2, (2, 3)):
                sheet.line(x + a / 4, y + b, x + 4.2 - c / 4, y + b - 0.2, 0.3)
                sheet.line(x + a, y + c / 4, x + a, y + 4.2 - b / 4, 0.3)
            sheet.line(x + 2.1, y + 2, x + rng.choice((0, 4.2)), y + 4.2, 0.3)
    return sheet.pixels


def halftone(rng: Generator, dpi: int = DPI) -> Grey:
    """A large picture, printed with a 45° screen, above some text."""
    sheet = Sheet(rng, dpi)
    tones = clouds(rng, sheet.dots(rng.uniform(90, 140)), sheet.dots(160))
    y, x = np.indices(tones.shape) * (2 * np.pi * rng.uniform(35, 60) / dpi)
    screen = 128 + 64 * (np.cos((x + y) / np.sqrt(2)) + np.cos((x - y) / np.sqrt(2)))
    sheet.paste(25, 25, np.where(tones > screen, np.uint8(255), np.uint8(0)))
    sheet.paragraph(25, 175, 160, int(rng.integers(8, 16)))
    return sheet.pixels


def receipt(rng: Generator, dpi: int = DPI) -> Grey:
    lines = int(rng.integers(12, 20))
    sheet = Sheet(rng, dpi, (62, 22 + 4 * lines))
    sheet.text(8, 4, sheet.words(2).upper()[:16], "bold", 10)
    for line in range(lines):
        item = f"{sheet.words(2).upper()[:20]:<22}{rng.uniform(0, 99):6.2f}"
        sheet.text(4, 14 + 4 * line, item, "mono", 8)
    return sheet.pixels


def receipt_on_bed(rng: Generator, dpi: int = DPI) -> Grey:
    sheet = Sheet(rng, dpi)
    sheet.paste(rng.uniform(5, 140), rng.uniform(5, 190), receipt(rng, dpi))
    return sheet.pixels


def clouds(rng: Generator, height: int, width: int) -> Grey:
    """Noise with detail at every size, as in a photograph of nature."""
    total = np.zeros((height, width), np.float32)
    for cells in (3, 6, 12, 24, 48, 96, 192):
        layer = rng.standard_normal((cells, cells), np.float32) / cells**0.7
        total += cv2.resize(layer, (width, height), interpolation=cv2.INTER_CUBIC)
    return np.asarray((128 + 50 * (total - total.mean()) / total.std()).clip(0, 255), np.uint8)


PAGES: dict[str, Callable[[Generator], Grey]] = {
    draw.__name__.replace("_", "-"): draw
    for draw in (
        letter,
        columns,
        table,
        form,
        note,
        italics,
        typewritten,
        sideways,
        vertical,
        score,
        drawing,
        halftone,
        receipt_on_bed,
    )
}

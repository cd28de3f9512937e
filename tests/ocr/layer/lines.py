"""Lines of words for the layer's tests: set by rule, or drawn and read by Tesseract."""

import subprocess
import unicodedata
from functools import cache
from pathlib import Path

import matplotlib
import pytest
from PIL import Image, ImageDraw, ImageFont, features

from ocrmypdf_deskew_vote.model.geometry import Box
from ocrmypdf_deskew_vote.ocr.readers.hocr import parse_hocr
from ocrmypdf_deskew_vote.ocr.words import Line, PageText, Word

SIZE = 1500, 2100
DPI = 300, 300
DEJAVU = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))


def set_line(text, top=100, *, right_to_left=False, letter=24):
    """A space parts words, `|` parts words that are joined, and `_` is a space within a word."""
    words, x = [], 100
    for group in text.split():
        parts = group.split("|")
        for number, part in enumerate(parts, 1):
            width = letter * sum(unicodedata.category(each) != "Mn" for each in part)
            left = SIZE[0] - x - width if right_to_left else x
            box = Box(left, top, left + width, top + 36)
            words.append(Word(part.replace("_", " "), box, 0.9, joins_next=number < len(parts)))
            x += width + 3
        x += 18
    return Line(tuple(words), (0, top + 36), right_to_left=right_to_left)


@cache
def _languages():
    return subprocess.run(["tesseract", "--list-langs"], capture_output=True, text=True).stdout


def drawn(rows, font=DEJAVU, *, downwards=False):
    if not "".join(rows).isascii() and not features.check("raqm"):
        pytest.skip("Pillow cannot shape text here")
    try:
        face = ImageFont.truetype(font, 44)
    except OSError:
        pytest.skip(f"the font {font} is not installed")
    picture = Image.new("L", (400, 700) if downwards else (1100, 260), 255)
    for number, row in enumerate(rows):
        corner = (280 - 80 * number, 40) if downwards else (50, 40 + 80 * number)
        ImageDraw.Draw(picture).text(corner, row, 0, face, direction="ttb" if downwards else None)
    return picture


def read(picture, folder, language="eng", *flags):
    if language not in _languages().split():
        pytest.skip(f"Tesseract lacks {language}")
    picture.save(folder / "drawn.png", dpi=DPI)
    flags = ["-l", language, "-c", "preserve_interword_spaces=1", *flags]
    command = ["tesseract", "drawn.png", "read", *flags, "hocr", "txt"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    hocr, text = ((folder / name).read_text("utf-8") for name in ("read.hocr", "read.txt"))
    return PageText(parse_hocr(hocr, text), picture.size)

"""Draw blocks of text, wear them as printers and scanners do, and crop them as the product does."""

import random
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ocrmypdf_deskew_vote.vision.orientation.classifier import NO_TEXT, crops_of
from ocrmypdf_deskew_vote.vision.orientation.text_lines import Lines
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.prepare import find_marks
from scripts.orientation.no_text import clouds, draw_no_text
from scripts.orientation.texts import LATIN, MONGOLIAN, SCRIPTS, SQUARE, Library, Script, figure

CROPS_OF_A_BLOCK = 16
NO_TEXT_SHARE = 0.1
MIRRORED_SHARE = 0.025


def labelled_crops(library: Library, seed: int) -> Iterator[tuple[Grey, int, str]]:
    """Without end: a crop, the quarter turns that make it upright or `NO_TEXT`, and its script."""
    random.seed(seed)
    rng = np.random.default_rng(seed)
    while True:
        size, chance = random.randint(20, 34), random.random()
        script = random.choices(SCRIPTS, [script.share for script in SCRIPTS])[0]
        # The labels of a piece along the block's lines, and of one across them.
        if chance < NO_TEXT_SHARE:
            block, labels, name = draw_no_text(library, rng), (NO_TEXT, NO_TEXT), "no text"
        elif chance < NO_TEXT_SHARE + MIRRORED_SHARE:
            block = np.ascontiguousarray(draw_block(library, LATIN, size)[:, ::-1])
            labels, name = (NO_TEXT, NO_TEXT), "mirrored"
        else:
            block, name = draw_block(library, script, size), script.name.lower()
            # Mongolian's fonts draw it lying down. A vertical piece is cropped turned clockwise.
            labels = (int(script is MONGOLIAN), 3 if script in SQUARE else NO_TEXT)
        lines = _lines_of(worn(block, size, rng), size)
        pieces = lines.pieces
        odds = np.where(pieces.vertical & (labels[1] == NO_TEXT != labels[0]), 0.4, 1)
        chosen = rng.permutation(np.flatnonzero(rng.random(len(pieces)) < odds))
        pieces = pieces[chosen[:CROPS_OF_A_BLOCK]]
        for crop, vertical in zip(crops_of(lines, pieces), pieces.vertical, strict=True):
            yield crop, labels[int(vertical)], name


def draw_block(
    library: Library, script: Script, size: int, shape: tuple[int, int] = (20, 7)
) -> Grey:
    """Text in letters of `size` pixels, on a block of so many letters across and down."""
    language = random.choice(script.languages.split() or [""])
    path = random.choice(library.fonts(script, language))
    columns = script in SQUARE and random.random() < 0.5
    width, height = (size * side for side in (shape[::-1] if columns else shape))
    image = Image.new("L", (width, height), 255)
    pen = ImageDraw.Draw(image)
    shaped = script not in SQUARE and script.name not in ("LATIN", "CYRILLIC", "GREEK")
    font = _font(path, size, shaped)
    pitch = int(size * random.uniform(1.1, 1.8) * (1.2 if shaped else 1))
    case = random.choices([str, str.upper, str.title], [5, 3, 1.5])[0]
    case = str if script.name == "GEORGIAN" else case
    figures = random.choice([0, 0, 0.15, 0.4, 1]) if script is LATIN else 0
    space = "" if script in SQUARE[:2] else " " * random.choice([1, 1, 1, 1, 2, 5])
    ruled = random.random() < 0.15
    for place in range(size // 3, (width if columns else height) - size, pitch):
        words = library.text(script, language, path, shape[0] // 2)
        words = [figure() if random.random() < figures else case(word) for word in words]
        text = space.join(words)[: shape[0] * (1 if script in SQUARE else 2)]
        if columns:
            step = size * random.uniform(1, 1.15)
            for index, letter in enumerate(c for c in text if c.isalnum() and c != "ー"):
                pen.text((place + size / 2, (index + 1) * step), letter, 0, font, anchor="mm")
            continue
        pen.text((random.randrange(size), place + size), text, 0, font, anchor="ls")
        if ruled:
            y = place + size * random.uniform(1.1, 1.4)
            x = random.randrange(width)
            pen.line([0, y, width, y, width, -9, x, -9, x, height], 0, random.randint(1, 2))
    return np.array(image)


@lru_cache(maxsize=200)
def _font(path: Path, size: int, shaped: bool) -> ImageFont.FreeTypeFont:
    layout = ImageFont.Layout.RAQM if shaped else ImageFont.Layout.BASIC
    return ImageFont.truetype(path, size, layout_engine=layout)


def worn(block: Grey, size: int, rng: np.random.Generator) -> Grey:
    stretch = random.choice([1, random.uniform(0.7, 1.25)])
    ink = 1 - cv2.resize(block, None, fx=stretch, fy=1).astype(np.float32) / 255
    if random.random() < 0.1:
        ink = _dot_matrix(ink, size / random.uniform(10, 15))
    if random.random() < 0.3:  # A dry ribbon, or a till roll that has faded.
        ink *= (0.8 + random.uniform(0.1, 0.3) * clouds(ink.shape, random.uniform(1, 8), rng)).clip(
            0, 1
        )
    if random.random() < 0.06:  # A shaded row of a table.
        ink = np.maximum(ink, rng.random(ink.shape, np.float32) < random.uniform(0.03, 0.15))
    ink = cv2.GaussianBlur(ink, (0, 0), random.uniform(0.3, size / 24))
    if random.random() < 0.4:  # Few dots to the inch, and for a fax fewer still down the page.
        across = random.uniform(12, 22) / size
        down = across * random.choice([1, 1, 0.65])
        coarse = cv2.resize(ink, None, fx=across, fy=down, interpolation=cv2.INTER_AREA)
        if random.random() < 0.4:
            coarse = (coarse > random.uniform(0.25, 0.5) * coarse.max()).astype(np.float32)
        ink = cv2.resize(coarse, ink.shape[::-1])
    noise = rng.standard_normal(ink.shape, np.float32)
    if random.random() < 0.4:
        black = ink + noise * random.uniform(0, 0.08) > random.uniform(0.22, 0.58) * ink.max()
        black |= noise > random.uniform(2.5, 6)
        return np.where(black, np.uint8(0), np.uint8(255))
    contrast = random.uniform(50, 220)
    grey = 235 - contrast * (ink + noise * random.uniform(0, 0.06))
    return np.asarray(grey.clip(0, 255), np.uint8)


def _dot_matrix(ink: np.ndarray, pitch: float) -> np.ndarray:
    dots = cv2.resize(ink, None, fx=1 / pitch, fy=1 / pitch, interpolation=cv2.INTER_AREA) > 0.35
    pin = np.array([[0.3, 0.7, 0.3], [0.9, 1, 0.9], [0.3, 0.7, 0.3]], np.float32)
    return np.asarray(cv2.resize(np.kron(dots, pin), ink.shape[::-1], interpolation=cv2.INTER_AREA))


def _lines_of(grey: Grey, size: int) -> Lines:
    """Prepared as a page with letters of 11 to 28 pixels at the working size, not quite level."""
    scale = min(1, random.uniform(11, 28) / size)
    small = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    return Lines(grey, find_marks(small), random.gauss(0, 0.8))

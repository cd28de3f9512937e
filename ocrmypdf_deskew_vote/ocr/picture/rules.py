"""Erasing the rules of forms and tables, which Tesseract reads as `|` and `_`, or trips over.

All lengths are in heights of a letter.
"""

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

INK = 150
"""The grey level below which a pixel may be part of a rule."""
ACROSS, DOWN = 4.0, 2.0
"""The shortest piece of a rule that runs across the page, and of one that runs down it."""
THICKEST = 0.5
LONG = 8.0
"""Pieces are erased only if they join up to this length, which no headline's letter has."""
WOBBLING_LETTER = 12
"""From letters of so many pixels on, a rule may wobble by a pixel. Smaller ones would run together."""

_Shape = tuple[int, int]


def erase_rules(grey: Grey, letter: float) -> Grey:
    """Whiten the rules, but keep the letters that touch them or cross them."""
    ink = (grey < INK).view(np.uint8)
    thick = (max(3, int(THICKEST * letter)) + 2) | 1
    wobbles = letter >= WOBBLING_LETTER
    across = _pieces(ink, (1, int(ACROSS * letter) | 1), (thick, 1), wobbles)
    down = _pieces(ink, (int(DOWN * letter) | 1, 1), (1, thick), wobbles)
    joined = across | down
    outlines, _ = cv2.findContours(joined, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    long = [each for each in outlines if max(cv2.boundingRect(each)[2:]) >= LONG * letter]
    if not long:
        return grey
    for outline in long:
        cv2.floodFill(joined, None, outline[0, 0].tolist(), 255, flags=8)
    rules = joined >> 7
    others = ink & ~rules
    for pieces, athwart in ((across, (thick, 1)), (down, (1, thick))):
        crossing = cv2.morphologyEx(others, cv2.MORPH_CLOSE, _kernel(athwart))
        rules &= ~(pieces & _widened(crossing, athwart))
    return np.maximum(grey, rules * np.uint8(255))


def _pieces(ink: Grey, along: _Shape, athwart: _Shape, wobbles: bool) -> Grey:
    """Return the ink that is as long as `along` and thinner than `athwart`, with its soft edge."""
    pieces = cv2.erode(_widened(ink, athwart) if wobbles else ink, _kernel(along))
    if not cv2.countNonZero(pieces):
        return np.asarray(pieces, np.uint8)
    pieces = cv2.dilate(pieces, _kernel(along))
    pieces = pieces if wobbles else _widened(pieces, athwart)
    return np.asarray(cv2.morphologyEx(pieces, cv2.MORPH_TOPHAT, _kernel(athwart)), np.uint8)


def _widened(mask: np.ndarray, athwart: _Shape) -> Grey:
    """Return the mask with one more pixel on both sides, in the direction of `athwart`."""
    return np.asarray(cv2.dilate(mask, _kernel(athwart)[:3, :3]), np.uint8)


def _kernel(shape: _Shape) -> Grey:
    return np.ones(shape, np.uint8)

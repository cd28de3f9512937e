"""Reasons to leave a page alone, however well the detectors agree.

Detectors find the direction of whatever is there, and may all agree on a horizon or on the edge of
an empty sheet. So the ink at the winning angle must also look like a document: lines that stand
out from chance, made of letters or else many, on ground as smooth as paper, and all one way.
"""

import cv2
import numpy as np

from ocrmypdf_deskew_vote.skew.angles import fold
from ocrmypdf_deskew_vote.skew.page import WORD_LENGTH, Page
from ocrmypdf_deskew_vote.skew.parts import other_part
from ocrmypdf_deskew_vote.skew.refine import Fit
from ocrmypdf_deskew_vote.skew.support import Support, measure_support

BLANK = "the sheet is blank"
NO_LINES = "too little on the page lies in lines"
PICTURE = "it looks like a photograph, not like print on paper"

SIGNIFICANT = 3.6
"""About a dozen words in line. One word reaches 2, and so does noise."""
ROUGHNESS_ALLOWED = ((4.0, 12.0), (0.2, 0.45))
"""By significance: much text may lie on the rough ground of a camera shot, and little may not."""
FEWEST_LETTERS = 600.0
"""Pixels of ink: about twenty letters."""
FEWEST_RULES = 5
"""Lines that a page without letters needs. A sheet's own edges make two."""
FLAT_STEP, FLAT_LEVELS, FLAT_SHARE = 8, 10, 0.75
"""A sheet is flat if over this share of it the paper changes by so few levels in so many pixels."""
WRITING_CELL, WRITING_AREA = 40, 170
"""A square of this side with this many pixels of ink holds writing, and not dust."""
CENTRE = 0.3
"""Of the side, each way from the middle. A long mark there is no edge of the sheet."""


def find_doubt(page: Page, fit: Fit) -> str:
    """Why the fitted angle is not the skew of a document, or "" if it is."""
    support = measure_support(page, fit.strips, fit.direction)
    if doubt := _unlike_print(page, support):
        return lack_of_lines(page, doubt)
    skew = fold(fit.direction)
    if (other := other_part(page, skew, support)) is not None:
        return f"parts of the page lie at different angles, {skew:+.1f}° and {other:+.1f}°"
    return ""


def lack_of_lines(page: Page, otherwise: str = NO_LINES) -> str:
    """The reason to give for a page on which no lines were found."""
    return BLANK if is_flat(page) and not _has_content(page) else otherwise


def is_flat(page: Page) -> bool:
    """Whether the ground is mostly even, as a scanned sheet and a scanner's bed are."""
    coarse = np.ascontiguousarray(page.paper[::FLAT_STEP, ::FLAT_STEP])
    change = cv2.morphologyEx(coarse, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    return bool(np.mean(change <= FLAT_LEVELS) >= FLAT_SHARE)


def _unlike_print(page: Page, support: Support) -> str:
    if support.significance < SIGNIFICANT:
        return NO_LINES if is_flat(page) else PICTURE
    if support.roughness > np.interp(support.significance, *ROUGHNESS_ALLOWED):
        return PICTURE
    if support.mass(support.letters) >= FEWEST_LETTERS:
        return ""
    if not is_flat(page):
        return PICTURE
    return "" if support.count_lines(support.follows) >= FEWEST_RULES else NO_LINES


def _has_content(page: Page) -> bool:
    if not len(page.x):
        return False
    height, width = page.grey.shape
    long = (page.marks.length > WORD_LENGTH)[page.mark]
    central = np.maximum(np.abs(page.x / width - 0.5), np.abs(page.y / height - 0.5)) < CENTRE
    column, row = (v[~long].astype(np.intp) // WRITING_CELL for v in (page.x, page.y))
    fullest = np.bincount(row * (width // WRITING_CELL + 1) + column, minlength=1).max()
    return bool(fullest >= WRITING_AREA or (long & central).any())

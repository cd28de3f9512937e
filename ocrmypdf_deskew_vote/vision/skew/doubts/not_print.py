"""Pages that are not print on paper: blank sheets, scribbles and photographs.

Detectors find the direction of whatever is there, and may all agree on a horizon or on the edge of
an empty sheet. So the ink at the winning angle must also look like a document: lines that stand
out from chance, made of letters or else many, on ground as smooth as paper, and all one way.
On a patterned card or a shaded slide, plain rows of letters make up for the ground.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats, Grey
from ocrmypdf_deskew_vote.vision.pixels.ink import dark_on_light, shrink
from ocrmypdf_deskew_vote.vision.pixels.prepare import WORD_LENGTH, Page, inset
from ocrmypdf_deskew_vote.vision.skew.measuring.support import FEWEST_LETTERS, SIGNIFICANT, Support
from ocrmypdf_deskew_vote.vision.skew.measuring.words import lines_of_letters

BLANK = "the sheet is blank"
NO_LINES = "too little on the page lies in lines"
TOO_LITTLE = "there is too little on the page to measure its skew"
PICTURE = "it looks like a photograph, not like print on paper"

SIGNIFICANT_IN_SCENE = 6.5
"""The significance needed off a flat sheet: about 40 words. Fewer can be a fence or windows."""
ROUGHNESS_ALLOWED = ((4.0, 12.0, 20.0), (0.2, 0.45, 0.7))
"""Significances, and the roughness allowed at each: a camera shot's ground needs much text."""
ALL_TEXT = 0.75
"""The share of much ink that must be letters in lines for it to be print on any ground."""
SIGNIFICANT_IF_CLEAN, FEWEST_MARKS = 2.6, 16
"""The significance and marks that suffice on a flat sheet with nothing else: about five words."""
PLAIN_LETTERS, LONG_LINE = 25, 8
"""How many letters on baselines, in all and in the longest line, show print on a card or slide."""
PLAIN_SHARE = 13.0
"""The least product of their number and share of the ink. Stitches are many, but a small part."""
FEWEST_RULES = 5
"""How many lines a page without letters needs. A sheet's own edges make two."""
FLAT_STEP, FLAT_LEVELS, FLAT_SHARE = 8, 10, 0.75
"""The test of a flat sheet: a step in pixels, a change in grey levels, and a share.

Over that share of the sheet, the paper may change by no more than that in a step.
"""
WRITING_CELL, WRITING_AREA = 40, 170
"""The side of a square, and the ink in it from which it holds writing and not dust, in pixels."""
WORD_MARKS, CROWDING = 4, 6.0
"""The marks that show small type in a square: the first, plus the second times the page's mean."""
PUNCHED = 0.12
"""The margin, as a share of the side, in which rims of holes and staples may look like letters."""
CENTRE = 0.2
"""The margin, as a share of the side, further in than which a long mark is no edge of the sheet."""
FAR, NEAR = 0.25, 0.5
"""The scales of a second look: at letters too thick to be ink, and at those that are partly so."""


@dataclass(frozen=True)
class Doubt:
    reason: str
    second_looks: tuple[Callable[[], Grey], ...] = ()
    """Functions that each make another view of the page, in which the doubt may not arise."""


def lack_of_lines(page: Page) -> Doubt:
    if not _is_flat(page):
        return Doubt(PICTURE)
    return Doubt(NO_LINES if _has_content(page) else BLANK, (partial(_from_afar, page, FAR),))


def unlike_print(page: Page, support: Support) -> Doubt | None:
    doubt = _by_ground_and_lines(page, support)
    return None if doubt and _is_plainly_lettered(page, support) else doubt


def _is_plainly_lettered(page: Page, support: Support) -> bool:
    if support.significance < SIGNIFICANT:
        return False
    lines = lines_of_letters(page, support.direction)
    if len(lines) < 2 or max(map(len, lines)) < LONG_LINE:
        return False
    letters = np.concatenate(lines)
    ink = page.marks.area * page.marks.darkness
    share = ink[letters].sum() / ink.sum()
    return bool(len(letters) >= PLAIN_LETTERS and len(letters) * share >= PLAIN_SHARE)


def _by_ground_and_lines(page: Page, support: Support) -> Doubt | None:
    flat = _is_flat(page)
    if flat and _is_a_few_clean_words(page, support):
        return None
    if support.significance < (SIGNIFICANT if flat else SIGNIFICANT_IN_SCENE):
        return lack_of_lines(page)
    lettered = page.mass(support.letters) >= FEWEST_LETTERS
    if not lettered and not (flat and support.count_lines(support.follows) >= FEWEST_RULES):
        return lack_of_lines(page)
    if _is_rough(page, support):
        # Print also makes rough ground if it is the light part, or too thick to be painted over.
        return Doubt(PICTURE, (lambda: ~page.grey, partial(_from_afar, page, NEAR)))
    return None


def _is_a_few_clean_words(page: Page, support: Support) -> bool:
    return (
        SIGNIFICANT_IF_CLEAN <= support.significance < SIGNIFICANT_IN_SCENE
        and _is_all_text(page, support)
        and len(np.unique(page.mark[support.letters])) >= FEWEST_MARKS
        and not _is_rough(page, support)
    )


def _is_all_text(page: Page, support: Support) -> bool:
    return bool(page.mass(support.letters) >= ALL_TEXT * page.weight.sum())


def _is_rough(page: Page, support: Support) -> bool:
    if support.roughness <= np.interp(support.significance, *ROUGHNESS_ALLOWED):
        return False
    return not (_is_all_text(page, support) and support.significance >= ROUGHNESS_ALLOWED[0][1])


def _from_afar(page: Page, scale: float) -> Grey:
    return dark_on_light(shrink(page.grey, scale))


def _is_flat(page: Page) -> bool:
    """Whether the ground is mostly even, as a scanned sheet and a scanner's bed are."""
    coarse = np.ascontiguousarray(page.paper[::FLAT_STEP, ::FLAT_STEP])
    change = cv2.morphologyEx(coarse, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    return bool(np.mean(change <= FLAT_LEVELS) >= FLAT_SHARE)


def _has_content(page: Page) -> bool:
    if not len(page.x):
        return False
    marks, shape = page.marks, page.grey.shape
    long = (marks.length > WORD_LENGTH)[page.mark]
    inner = inset(marks.x, marks.y, shape) > PUNCHED
    crowds = _by_cell(marks.x[inner], marks.y[inner], shape)
    return bool(
        _by_cell(page.x[~long], page.y[~long], shape).max() >= WRITING_AREA
        or crowds.max() >= WORD_MARKS + np.floor(CROWDING * crowds.mean() + 0.5)
        or (long & (inset(page.x, page.y, shape) > CENTRE)).any()
    )


def _by_cell(x: Floats, y: Floats, shape: tuple[int, ...]) -> NDArray[np.intp]:
    rows, columns = (side // WRITING_CELL + 1 for side in shape)
    row, column = (v.astype(np.intp) // WRITING_CELL for v in (y, x))
    return np.bincount(row * columns + column, minlength=rows * columns)

"""Whether a page with a separator's code is nothing but a separator.

The amount of print does not tell: a vendor's sheet may have more words than a short letter with a
sticker. So the codes are painted over, and the page is a separator in just three cases.

1. What is left is blank, but for a line that labels a barcode.
2. It is built as no document is, around barcodes the size of a hand, or with a barcode inside a
   frame of patch codes. It has little print, which takes less room than its codes.
3. It has little print, under a title that calls it a separator. Only this needs OCR.

Joined handwriting, a picture or the boxes of a form rule out all three. A page that fits none is
kept, which at worst costs a person a glance. Lengths are in millimetres.
"""

import math
from collections.abc import Callable, Sequence

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.blank import dirt
from ocrmypdf_deskew_vote.vision.blank.blankness import (
    FINEST_DPI,
    judge_blank,
    without_lines_and_holes,
)
from ocrmypdf_deskew_vote.vision.blank.marks import Mark, find_ink
from ocrmypdf_deskew_vote.vision.blank.paper import OTHER_TONE, Paper, find_paper
from ocrmypdf_deskew_vote.vision.blank.shading import solid_holes
from ocrmypdf_deskew_vote.vision.blank.straight_lines import meets_edge
from ocrmypdf_deskew_vote.vision.blank.strokes import FAINT_LINE
from ocrmypdf_deskew_vote.vision.codes import erasing
from ocrmypdf_deskew_vote.vision.codes.barcodes import Code
from ocrmypdf_deskew_vote.vision.codes.patch_codes import PatchCode
from ocrmypdf_deskew_vote.vision.codes.titles import has_separator_title
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.scale import MM_PER_INCH, likely_dpi, reduce, square

FRAME_SIDES = 3
"""How many sides with bars make a frame. A form has its leading edge, and at most the opposite."""
LARGE_BARCODES = 3500.0
"""The area, in mm², from which barcodes are large. The largest common label, 70×37, has 2,600."""
LITTLE_PRINT = 4500.0
"""The most print on a separator, in mm²: some twelve lines. A vendor's instructions take 2,600."""
WORD_GAP = 2.5
MOST_RULES = 5
"""The most lines on a separator, which rule off its title or show its size. More make a form."""
PICTURE = 10.0
"""The breadth from which a dark area is a picture. No stroke of a title is so broad."""
PEN = 0.9
"""The widest stroke of a pen, as a scanner sees it."""
HAND = (12.0, 3.5)
"""The least length and breadth of a word in joined letters."""
SCRAWL = 4.0
"""The ratio of stroke to length from which a mark is scrawled. No printed letter winds so much."""
DENSEST_HAND = 0.42
"""The largest share of its box that handwriting inks. 0.2 is usual; touching print has over 0.5."""
RIM = 12.0
"""The width of the margin whose marks are crop marks, or the stumps of bars."""


def is_only_separator(
    grey: Grey,
    dpi: float | None,
    patch: PatchCode | None,
    own: Sequence[Code],
    others: Sequence[Code],
    read: Callable[[Grey], str],
) -> bool:
    """Judge a page that has a `patch` code, or barcodes of a separator's `own`.

    `others` are its other barcodes, and `read` gives Tesseract's table of the words in a picture.
    """
    if others and not patch:
        return False
    dpi = likely_dpi(grey, dpi)
    factor = math.ceil(dpi / FINEST_DPI)
    grey, dpi = np.ascontiguousarray(reduce(grey, factor)), dpi / factor
    mm = dpi / MM_PER_INCH
    codes = [code._replace(corners=code.corners / factor) for code in (*own, *others)]
    outlines = [erasing.outline(grey, mm, code) for code in codes]
    angle = patch.angle if patch else float(np.angle(outlines[0][1] - outlines[0][0]))
    barcodes = erasing.filled(grey.shape, outlines)
    bars = erasing.patch_bars(grey, mm, angle) & (1 - barcodes) if patch else 0 * barcodes
    mask = barcodes | bars
    rest = erasing.erased(grey, mm, mask)

    paper = find_paper(rest, mm)
    marks, rules = _marks_and_rules(rest, paper)
    if rules > MOST_RULES or _has_picture(paper) or any(_is_handwriting(m, paper) for m in marks):
        return False
    zones = erasing.filled(grey.shape, [erasing.caption_zone(each, mm) for each in outlines])
    captions = [m for m in marks if zones[m.outline[:, 0, 1], m.outline[:, 0, 0]].all()]
    if captions:
        rest = erasing.erased(rest, mm, _covered(captions, grey.shape, mm))
    if judge_blank(rest, dpi).kind == "blank":
        return True
    printed = _covered(marks, grey.shape, mm)
    area = cv2.countNonZero(printed) / mm**2
    if area > LITTLE_PRINT:
        return False
    framed = bool(own) and erasing.sides_with_bars(bars, mm, angle) >= FRAME_SIDES
    if framed or cv2.countNonZero(barcodes) / mm**2 >= LARGE_BARCODES:
        solid = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, square(WORD_GAP * mm))
        if area <= cv2.countNonZero(solid) / mm**2:
            return True
    near = cv2.dilate(printed, square(2 * WORD_GAP * mm))
    clean = np.where(near > 0, rest, np.uint8(paper.level))
    clean = np.asarray(cv2.convertScaleAbs(clean, alpha=255 / max(paper.level, 1)), np.uint8)
    return has_separator_title(erasing.level_copy(clean, angle), read)


def _marks_and_rules(grey: Grey, paper: Paper) -> tuple[list[Mark], int]:
    """Return the marks that are no dirt, and how many printed lines there are."""
    marks, lines = without_lines_and_holes(find_ink(grey, paper.mm), paper, solid_holes(paper))
    clear = [
        mark
        for mark in marks
        if mark.darkness >= FAINT_LINE and not (dirt.is_soft(mark) or dirt.is_at_edge(mark, paper))
    ]
    return clear, sum(line.darkness >= FAINT_LINE and not meets_edge(line, paper) for line in lines)


def _covered(marks: Sequence[Mark], shape: tuple[int, ...], mm: float) -> Grey:
    """Mark the room that these marks take as lines of print."""
    mask = np.zeros(shape, np.uint8)
    for mark in marks:
        cv2.fillConvexPoly(mask, cv2.convexHull(mark.outline), (1,))
    return np.asarray(cv2.morphologyEx(mask, cv2.MORPH_CLOSE, square(WORD_GAP * mm)), np.uint8)


def _has_picture(paper: Paper) -> bool:
    """Whether there is a broad dark area, without the bare paper that print has between lines."""
    cells = paper.mm / paper.cell
    shaded = (paper.tone < paper.level - 2 * OTHER_TONE) & paper.sheet & (paper.to_edge > RIM)
    return bool(cv2.erode(shaded.view(np.uint8), square(PICTURE * cells)).any())


def _is_handwriting(mark: Mark, paper: Paper) -> bool:
    """Whether a mark is a thin line that winds on for longer than a letter: a word, or a box."""
    if mark.length < HAND[0] or mark.breadth < HAND[1]:
        return False
    pen, winding = mark.stroke / mark.slenderness, mark.stroke / mark.length
    return bool(
        (winding >= SCRAWL or (winding >= 1.5 and mark.length >= 1.8 * mark.breadth))
        and pen <= PEN
        and pen * winding <= DENSEST_HAND * mark.breadth
        and paper.from_edge(mark.points).max() > RIM
    )

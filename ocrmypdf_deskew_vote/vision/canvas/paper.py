"""What lies on a bed: sheets, slips such as a ruler or a label, and the marks on both.

Print straight on the dark ground shows that it is no bed, but a header band, a cover or a
negative.
"""

from typing import NamedTuple

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.canvas.bed import (
    MIN_CONTRAST,
    STROKE,
    Bed,
    Grey,
    dilated,
    eroded,
    square,
)
from ocrmypdf_deskew_vote.vision.canvas.content import Mask
from ocrmypdf_deskew_vote.vision.pixels.components import components

WIDE_STROKE = 2 * STROKE + 1
"""The widest stroke of a heading, in work pixels: 5 mm on A4."""
SHADE = 8 * STROKE
"""The width, in work pixels, of the zone astride an edge where a book may be as dark as the bed."""
MIN_WIDTH = 0.1
"""The least width of a sheet, as a share of the short side. A narrower piece of paper is a slip."""
MIN_FILL = 0.8
"""The least share of its smallest rectangle that a piece of paper fills."""
MIN_LIGHT = 0.6
"""The least share of a slip that is light. A line of light print, run together, has less."""
MARK_CONTRAST = 14
"""The least contrast of a mark, in grey levels: below pencil, above the grain of paper."""
SPECK_AREA = 6
"""The area, in work pixels, up to which a mark is dust."""
DIGIT_AREA = 20
"""The area of a page number, in work pixels."""
WORD_AREA = 60
"""The area, in work pixels, from which marks close together are a short word or a large digit."""
MIN_LARGE_LETTERS = 3
"""How many light pieces that are not oblong count as print. A colour chart has one or two."""


class Paper(NamedTuple):
    sheets: Mask
    ink: Mask
    """The marks on the sheets, or in the shade at their edges."""
    slip_ink: Mask
    """The marks on the slips, or astray on the bed."""


def find_paper(grey: Grey, bed: Bed) -> Paper | None:
    """What lies on `bed`; None unless there is an oblong sheet, and the bed bears no print."""
    solid = dilated(eroded(~bed.area, WIDE_STROKE), WIDE_STROKE)
    labels, stats = components(solid)
    wide = np.unique(labels[eroded(solid, round(MIN_WIDTH * min(grey.shape)))])
    if not wide.size or not _is_oblong(labels == wide[stats[wide, cv2.CC_STAT_AREA].argmax()]):
        return None
    sheets = np.isin(labels, wide)
    light = grey >= bed.level + bed.contrast / 2
    slips, large_letters = _loose_pieces(~bed.area, sheets, light)

    bold = max(2 * MIN_CONTRAST, bed.contrast / 5)
    darker, lighter = (
        cv2.morphologyEx(grey, operation, square(WIDE_STROKE))
        for operation in (cv2.MORPH_BLACKHAT, cv2.MORPH_TOPHAT)
    )
    dark_print = _letters(darker > bold) & (grey < bed.level - MARK_CONTRAST)
    light_print = _letters((lighter > bold) & (grey > bed.level + bold))
    light_print &= ~dilated(_touching(light, eroded(sheets, SHADE // 2)), STROKE)
    on_ground = (dark_print & bed.area) | (light_print & dilated(bed.area, WIDE_STROKE))
    on_ground &= ~dilated(slips, WIDE_STROKE)
    shade = dilated(sheets, SHADE)
    apart = on_ground & ~shade
    words, _ = components(dilated(apart, WIDE_STROKE))
    areas = np.bincount(words[apart], minlength=words.max() + 1)
    if large_letters >= MIN_LARGE_LETTERS or (areas >= WORD_AREA).any():
        return None

    # The gaps between the teeth of a torn edge are dark strokes too.
    marks = darker > MARK_CONTRAST
    outside = np.pad(bed.area[1:-1, 1:-1], 1, constant_values=True)
    gaps = _touching(marks | ~light, outside) & dilated(outside | ~solid, 3 * STROKE)
    ink = _without_specks(marks & ~gaps & ~bed.area)
    stray = apart & (areas >= DIGIT_AREA)[words]
    return Paper(sheets, (ink & sheets) | (on_ground & shade), (ink & slips) | stray)


def _loose_pieces(pieces: Mask, sheets: Mask, light: Mask) -> tuple[Mask, int]:
    """The slips, and how many other pieces are shaped like large letters."""
    labels, stats = components(pieces & ~dilated(sheets, 3))
    slips, letters = np.zeros_like(pieces), 0
    for label in np.flatnonzero(stats[1:, cv2.CC_STAT_AREA] > WIDE_STROKE**2) + 1:
        x, y, across, down, _ = stats[label]
        within = np.s_[y : y + down, x : x + across]
        piece = labels[within] == label
        if light[within][piece].mean() >= MIN_LIGHT:
            slips[within] |= piece
            letters += not _is_oblong(piece) and max(across, down) < 3 * min(across, down)
    return slips, letters


def _is_oblong(piece: Mask) -> bool:
    outlines, _ = cv2.findContours(piece.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    _, (width, height), _ = cv2.minAreaRect(np.vstack(outlines))
    return bool(piece.sum() >= MIN_FILL * width * height)


def _letters(strokes: Mask) -> Mask:
    """The strokes that may be letters: all but dust, streaks, and the shadows along the rim."""
    labels, stats = components(strokes)
    x, y, across, down, area = stats.T
    height, width = strokes.shape
    inner = (x > 0) & (y > 0) & (x + across < width) & (y + down < height)
    streak = (np.maximum(across, down) > 8 * STROKE) & (np.minimum(across, down) < STROKE)
    return np.asarray(strokes & (inner & ~streak & (area > SPECK_AREA))[labels])


def _without_specks(mask: Mask) -> Mask:
    labels, stats = components(mask)
    return np.asarray(mask & (stats[:, cv2.CC_STAT_AREA] > SPECK_AREA)[labels])


def _touching(mask: Mask, other: Mask) -> Mask:
    """The connected parts of `mask` that overlap `other`."""
    labels, stats = components(mask)
    return np.asarray((np.bincount(labels[mask & other], minlength=len(stats)) > 0)[labels])

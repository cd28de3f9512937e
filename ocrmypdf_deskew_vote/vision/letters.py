"""How much writing does an image hold? It tells a scan under a stamp from a slide's photograph.

A letter is a small dark mark on even, bright ground, among others. Leaves and gravel have such
marks too, but no even ground between them.
"""

import math

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

WORK_PIXELS = 2_000_000
"""The least size that an image is reduced to: A4 at 150 dpi, where 8-point letters stand apart."""
LETTER_PIXELS = (5, 60)
"""The range of the longer side of a letter, or of a few that have run together."""
GROUND_PIXELS = 15
"""The side of the window in which the ground is found. It is wider than any stroke."""
INK, PAPER = 0.72, 0.9
"""Shares of the ground's brightness: ink is below the one, and paper above the other."""
DARKEST_PAPER = 90
"""The grey level of the darkest paper: that of a sheet in shadow."""
WHITE_PAPER = 200
AROUND_PIXELS = 48
"""The side of the square that counts as a letter's surroundings: a few letters."""
PAPER_AROUND, INK_AROUND = 0.55, 0.03
"""The least shares of a letter's surroundings that must be paper, and ink."""


def count_letters(grey: Grey) -> int:
    step = max(1, math.floor(math.sqrt(grey.size / WORK_PIXELS)))
    if 1 < step <= min(grey.shape):
        grey = np.asarray(cv2.resize(grey, None, None, 1 / step, 1 / step, cv2.INTER_AREA))
    is_negative = np.median(grey[::8, ::8]) < DARKEST_PAPER
    return max(_dark_letters(grey), _dark_letters(~grey) if is_negative else 0)


def is_white_paper(grey: Grey) -> bool:
    """Whether the image is mostly so white that white text would not show on it."""
    return bool(np.median(grey[::8, ::8]) >= WHITE_PAPER)


def _dark_letters(grey: Grey) -> int:
    ground = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones((GROUND_PIXELS,) * 2, np.uint8))
    share = cv2.divide(grey, ground, scale=255)
    bright = ground > DARKEST_PAPER
    ink, paper = (share < 255 * INK) & bright, (share > 255 * PAPER) & bright
    _, _, stats, centres = cv2.connectedComponentsWithStats(ink.view(np.uint8))
    across, down = stats[1:, cv2.CC_STAT_WIDTH], stats[1:, cv2.CC_STAT_HEIGHT]
    longer = np.maximum(across, down)
    sized = (longer >= LETTER_PIXELS[0]) & (longer <= LETTER_PIXELS[1])
    x, y = centres[1:][sized].astype(int).T
    ink_around, paper_around = (
        cv2.blur(mask.view(np.uint8) * np.uint8(255), (AROUND_PIXELS,) * 2)[y, x] / 255
        for mask in (ink, paper)
    )
    return int(((paper_around >= PAPER_AROUND) & (ink_around >= INK_AROUND)).sum())

"""How large a page's letters are, since the resolution that a file states is often wrong.

Most marks on a fax are specks, and a plain median of their heights is the height of a speck. So a
mark counts only if another of like height stands next to it on the same line, and it counts by its
width. The measure is then the height of a letter between an x and a capital.
"""

import math
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.letters import DARKEST_PAPER, GROUND_PIXELS, WORK_PIXELS
from ocrmypdf_deskew_vote.vision.pixels.components import components
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.scale import reduce, square

Marks = NDArray[np.int32]
"""One row for each mark: its left, top, width and height."""

INK_LEVELS = (150, 215)
"""The range for the level that parts ink from white paper. Paler marks are the paper's grain."""
HEIGHTS = (4, 100)
"""The range of a letter's height, in pixels. Nothing smaller can be read."""
WIDEST, LEAST_INK = 8, 0.15
"""Letters that have run together are at most so many heights wide, and fill so much of a box."""
GAPS = (0.2, 0.35, 0.5, 0.7, 0.9)
"""The distances at which the next letter is looked for, in heights."""
LIKE_HEIGHT, SAME_LINE = 1.7, 0.35
"""Neighbours differ by at most this factor in height, and their feet by this share of it."""
FEWEST = 5
"""Fewer letters than this may be chance, and give no size."""
USUAL, SMALL = (0.35, 0.85), 0.03
"""Quantiles of the heights: the range whose mean is the usual height, and the small print's."""


class LetterSize(NamedTuple):
    """Heights in pixels."""

    usual: float
    small: float


def measure_letters(grey: Grey) -> LetterSize | None:
    """Return the size of the dark letters, or of the light ones if the page is a negative."""
    step = max(1, math.floor(math.sqrt(grey.size / WORK_PIXELS)))
    small = reduce(grey, step)
    letters = find_letters(ink_of(small))
    if np.median(small[::8, ::8]) < DARKEST_PAPER:
        letters = max(letters, find_letters(ink_of(~small)), key=len)
    if len(letters) < FEWEST:
        return None
    widths, heights = letters[:, 2], letters[:, 3]
    columns = np.sort(np.repeat(heights, np.minimum(widths, 2 * heights)))
    first, last = (int(share * len(columns)) for share in USUAL)
    usual, least = columns[first:last].mean(), columns[int(SMALL * len(columns))]
    return LetterSize(step * float(usual), step * float(least))


def ink_of(grey: Grey) -> Grey:
    """Return 1 where a stroke is darker than the bright ground around it, and else 0."""
    ground = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, square(GROUND_PIXELS))
    share = cv2.divide(grey, ground, scale=255)
    level, _ = cv2.threshold(share[::2], 0, 255, cv2.THRESH_OTSU)
    ink = (share <= int(np.clip(level, *INK_LEVELS))) & (ground > DARKEST_PAPER)
    return np.asarray(ink).view(np.uint8)


def find_letters(ink: Grey) -> Marks:
    """Return the marks that are shaped like letters, and have a like one to their right."""
    labels, stats = components(ink)
    left, top, width, height, area = stats.T
    shaped = (HEIGHTS[0] <= height) & (height <= HEIGHTS[1]) & (width <= WIDEST * height)
    shaped &= area >= LEAST_INK * width * height
    own = np.flatnonzero(shaped[1:]) + 1
    tall, foot = height[own], top + height
    followed = np.zeros(len(own), bool)
    for gap in GAPS:
        x = np.minimum((left + width)[own] + np.ceil(gap * tall).astype(int), ink.shape[1] - 1)
        other = labels[top[own] + tall // 2, x]
        alike = (height[other] < LIKE_HEIGHT * tall) & (tall < LIKE_HEIGHT * height[other])
        level = np.abs(foot[other] - foot[own]) <= SAME_LINE * tall
        followed |= (other > 0) & (other != own) & alike & level
    return stats[own[followed], :4]

"""The tilt of the smallest rectangle round the main block of text (Aleksa's notes, section 3).

The ink is spread until letters and lines run together, and the largest block is taken to be a
paragraph or a table, whose outline is square to the page. It is good to about 0.2° where that
holds, and of no use on ragged or scattered text. Departures:

- The ink is spread equally in all directions. The notes' 30×5 kernel pulls towards 0°.
- The largest block is the one with the most weight of ink, so a frame does not win by its area.
- The rectangle is fitted to the ink itself, whose corners are sharper than the block's.
- The notes' confidence, the block's share of the image, punishes wide margins and rewards a
  photograph. Ours is how fully the block fills its rectangle, times the root of its share of ink.
"""

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats
from ocrmypdf_deskew_vote.vision.pixels.prepare import Page
from ocrmypdf_deskew_vote.vision.skew.detectors.base import Reading
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import both_axes, fold
from ocrmypdf_deskew_vote.vision.skew.measuring.projections import HALF_TURN, offsets

CELL = 2
"""The side of a cell, in pixels, of the image in which blocks are found."""
SPREAD = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (11, 11))
"""The kernel that spreads the ink, in cells. It bridges 4 mm: between lines, but not columns."""

_ANGLES = np.arange(-45.0, 45.0)


def detect(page: Page) -> Reading:
    blocks = np.asarray(cv2.connectedComponents(cv2.dilate(page.image[::CELL, ::CELL], SPREAD))[1])
    block = blocks[page.y.astype(np.intp) // CELL, page.x.astype(np.intp) // CELL]
    weights = np.bincount(block, page.weight)
    main = int(weights.argmax())
    inside = block == main
    hull = cv2.convexHull(np.column_stack([page.x[inside], page.y[inside]]))
    _, (width, height), clockwise = cv2.minAreaRect(hull)
    rim = CELL * len(SPREAD)
    fill = np.count_nonzero(blocks == main) * CELL**2 / ((width + rim) * (height + rim))
    strength = min(1.0, fill) * np.sqrt(weights[main] / weights.sum())
    corners = np.asarray(hull, np.float32).reshape(-1, 2).T
    return Reading(fold(-clockwise), float(strength), _ANGLES, _tightness(corners))


def _tightness(hull: Floats) -> Floats:
    """The inverse of the area of the rectangle round the hull, at each angle."""
    sides = np.ptp(offsets(hull, HALF_TURN), axis=1) + 1
    return np.exp(-both_axes(np.log(sides)))

"""Where the sheet lies in the picture, and the tone of its paper.

A sheet is convex. What differs from the paper's tone outside the hull of all the paper is the
scanner's bed, its shadow or a folded corner. What differs inside it was put on the sheet.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats, Grey
from ocrmypdf_deskew_vote.vision.pixels.scale import reduce, square

CELL_MM = 0.5
OTHER_TONE = 20
"""The least difference between a bed and the paper, in grey levels."""
DARK = 90
"""The grey level of the darkest paper that is used for writing on."""
NARROWEST_MM = 6.0
"""The least width of paper. A narrower light strip is a scanner's margin outside its black bed."""


@dataclass(frozen=True)
class Paper:
    level: float
    """The grey of the bare paper."""
    tone: Grey
    """The picture in cells, without specks and thin strokes."""
    sheet: NDArray[np.bool_]
    """The cells that are not bed."""
    to_edge: Floats
    """Millimetres from each cell to the sheet's outline or the picture's, whichever is nearer."""
    cell: int
    """The side of a cell, in pixels."""
    mm: float
    """The scale, in pixels to a millimetre."""

    def from_edge(self, points: Floats) -> Floats:
        """Each point's distance to the edge, from `to_edge`. Points are x and y in millimetres."""
        cells = (points * (self.mm / self.cell)).astype(np.intp)
        x, y = np.clip(cells, 0, np.array(self.tone.shape[::-1]) - 1).T
        return np.asarray(self.to_edge[y, x])

    @property
    def size(self) -> Floats:
        """The picture's width and height in millimetres."""
        return np.array(self.tone.shape[::-1], np.float32) * np.float32(self.cell / self.mm)


def find_paper(grey: Grey, mm: float) -> Paper:
    cell = max(1, round(CELL_MM * mm))
    tone = np.asarray(cv2.medianBlur(reduce(grey, cell), 5), np.uint8)
    sample = tone[::4, ::4]
    middle = sample[tuple(slice(side // 5, side - side // 5) for side in sample.shape)]
    light = middle[middle > DARK]
    level = float(np.median(light if light.size > middle.size / 4 else middle))
    bare = cv2.inRange(tone, np.array(level - OTHER_TONE), np.array(level + OTHER_TONE))
    bare = cv2.morphologyEx(
        bare, cv2.MORPH_OPEN, square(NARROWEST_MM * mm / cell), borderValue=(0,)
    )
    outlines, _ = cv2.findContours(bare, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    sheet = np.zeros_like(tone)
    if outlines:
        cv2.fillConvexPoly(sheet, cv2.convexHull(np.vstack(outlines)), (1,))
    away = 1 - cv2.morphologyEx(sheet, cv2.MORPH_GRADIENT, square(3))
    away[[0, -1]] = away[:, [0, -1]] = 0
    to_edge = np.asarray(cv2.distanceTransform(away, cv2.DIST_L2, 3) * (cell / mm), np.float32)
    return Paper(level, tone, sheet > 0, to_edge, cell, mm)

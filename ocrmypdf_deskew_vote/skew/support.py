"""Which ink lies in lines of one direction, and whether it looks like print on paper."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.skew.angles import Floats
from ocrmypdf_deskew_vote.skew.page import WORD_LENGTH, Page
from ocrmypdf_deskew_vote.skew.strips import BAND, Strips

FOLLOWS = 0.2
"""The correlation with the strips beside it from which ink counts as part of a line."""
PATCH = (BAND + 1, 3)
"""Rows and strips over which that correlation is taken: about two words."""
PROBES = 600
"""Pixels of ink at which the paper is examined."""
PROBE_REACH = 14
"""Pixels from the ink to where the paper is examined, just beyond the window of the closing."""
SLENDEREST = 9.0
"""A mark longer than this many times its thickness is a stroke of a drawing, and no word."""
LINE_AREA, LINE_SHARE = 20.0, 0.2
"""A row of pixels lies in a line from this much ink, and this share of the fullest row's."""


@dataclass(frozen=True)
class Support:
    page: Page
    significance: float
    """How far the agreement stands above chance: about the root of the number of words."""
    match: Floats
    """For each pixel of ink, the correlation around it, up to 1."""
    row: NDArray[np.intp]
    """For each pixel of ink, its place across the lines."""

    @cached_property
    def follows(self) -> NDArray[np.bool_]:
        return self.match > FOLLOWS

    @cached_property
    def roughness(self) -> float:
        """How much the ground varies around the lines, for their contrast. Paper does not."""
        mass = np.cumsum(self.page.weight * self.follows, dtype=np.float64)
        picks = np.searchsorted(mass, (np.arange(PROBES) + 0.5) * (mass[-1] / PROBES))
        height, width = self.page.paper.shape
        steps = PROBE_REACH * np.arange(-1, 2)
        ys = (self.page.y[picks].astype(np.intp) + steps[:, None, None]).clip(0, height - 1)
        xs = (self.page.x[picks].astype(np.intp) + steps[:, None]).clip(0, width - 1)
        return float(
            np.median(np.ptp(self.page.paper[ys, xs], axis=(0, 1)) / self.page.contrast[picks])
        )

    @cached_property
    def letters(self) -> NDArray[np.bool_]:
        """The ink that follows and belongs to letters or words."""
        marks = self.page.marks
        letter = marks.length < np.minimum(SLENDEREST * marks.thickness, 2 * WORD_LENGTH)
        return np.asarray(self.follows & letter[self.page.mark])

    def mass(self, chosen: NDArray[np.bool_]) -> float:
        """The chosen ink in pixels of full weight."""
        return float((self.page.weight * chosen).sum())

    def count_lines(self, chosen: NDArray[np.bool_]) -> int:
        profile = np.convolve(np.bincount(self.row[chosen], minlength=1), np.ones(3) / 3)
        inside = profile > max(LINE_AREA, LINE_SHARE * profile.max())
        return int(np.count_nonzero(np.diff(inside, prepend=False) & inside))


def measure_support(page: Page, strips: Strips, direction: float) -> Support:
    products, energy = strips.agreement(direction)
    tiles = np.add.reduceat(products, np.arange(0, products.shape[1], BAND), axis=1)
    significance = float(tiles.sum() / (np.sqrt(np.square(tiles).sum()) + 1e-12))
    match = cv2.blur(products, PATCH) / (cv2.blur(energy, PATCH) + np.float32(1e-9))
    row = strips.rows_at(direction)
    return Support(page, significance, match.ravel()[strips.strip * match.shape[1] + row], row)

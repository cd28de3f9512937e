"""Which ink lies in lines of one direction, and whether it looks like print on paper."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats
from ocrmypdf_deskew_vote.vision.pixels.prepare import MARGIN, WORD_LENGTH, Chosen, Page, inset
from ocrmypdf_deskew_vote.vision.skew.measuring.strips import BAND, Strips, by_band, turned

SIGNIFICANT = 3.6
"""The least significance of real lines: about a dozen words. One word reaches 2, as noise does."""
FEWEST_LETTERS = 600.0
"""How many pixels of ink letters must have to be text: those of about twenty."""
FOLLOWS = 0.2
"""The correlation with the strips beside it from which ink counts as part of a line."""
PATCH = (BAND + 1, 3)
"""How many rows and strips that correlation is taken over: about two words."""
PROBES = 600
"""How many pixels of ink the paper is examined around."""
PROBE_REACH = 14
"""How many pixels from the ink the paper is examined: just beyond the window of the closing."""
SLENDEREST = 9.0
"""A word's greatest length, in its own thicknesses. A longer mark is a stroke of a drawing."""
LINE_AREA, LINE_SHARE = 20.0, 0.2
"""The ink that a row needs to lie in a line: in pixels, and as a share of the fullest row's."""


@dataclass(frozen=True)
class Support:
    page: Page
    direction: float
    significance: float
    """How far the agreement stands above chance: about the root of the number of words."""
    match: Floats
    """For each pixel of ink, the correlation around it, up to 1."""
    row: NDArray[np.intp]
    """For each pixel of ink, its place across the lines."""

    @cached_property
    def follows(self) -> Chosen:
        return self.match > FOLLOWS

    @cached_property
    def roughness(self) -> float:
        """How much the ground varies around the lines, for their contrast. Paper does not."""
        step = len(self.match) // (10 * PROBES) + 1
        mass = np.cumsum(self.page.weight[::step] * self.follows[::step])
        picks = step * np.searchsorted(mass, (np.arange(PROBES) + 0.5) * (mass[-1] / PROBES))
        height, width = self.page.paper.shape
        steps = PROBE_REACH * np.arange(-1, 2)
        ys = (self.page.y[picks].astype(np.intp) + steps[:, None, None]).clip(0, height - 1)
        xs = (self.page.x[picks].astype(np.intp) + steps[:, None]).clip(0, width - 1)
        return float(
            np.median(np.ptp(self.page.paper[ys, xs], axis=(0, 1)) / self.page.contrast[picks])
        )

    @cached_property
    def letters(self) -> Chosen:
        """The ink that follows the direction and belongs to letters or words."""
        marks = self.page.marks
        letter = marks.length < np.minimum(SLENDEREST * marks.thickness, 2 * WORD_LENGTH)
        return np.asarray(self.follows & letter.take(self.page.mark))

    def spread(self, chosen: Chosen) -> float:
        """The area of the rectangle that holds most of the chosen ink, in pixels."""
        sides = turned(self.page.x[chosen], self.page.y[chosen], self.direction)
        weights = self.page.weight[chosen]
        low, high = np.percentile(sides, (10, 90), axis=1, weights=weights, method="inverted_cdf")
        return float(np.prod(high - low + 1))

    def in_margin(self, chosen: Chosen) -> bool:
        insets = inset(self.page.x[chosen], self.page.y[chosen], self.page.grey.shape)
        return bool(np.median(insets) < MARGIN)

    def count_lines(self, chosen: Chosen) -> int:
        profile = np.convolve(np.bincount(self.row[chosen], minlength=1), np.ones(3) / 3)
        inside = profile > max(LINE_AREA, LINE_SHARE * profile.max())
        return int(np.count_nonzero(np.diff(inside, prepend=False) & inside))


def measure_support(page: Page, strips: Strips, direction: float) -> Support:
    products, energy = strips.agreement(direction)
    tiles = by_band(products)
    significance = float(tiles.sum() / (np.sqrt(np.square(tiles).sum()) + 1e-12))
    match = cv2.blur(products, PATCH) / (cv2.blur(energy, PATCH) + np.float32(1e-9))
    row = strips.rows_at(direction)
    return Support(
        page, direction, significance, match.take(strips.strip * match.shape[1] + row), row
    )

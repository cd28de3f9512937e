"""Resizing the picture, cutting its empty parts out, and finding the way back to the page."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.model.geometry import Affine, Box
from ocrmypdf_deskew_vote.ocr.words import Line
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.stretches import stretches

LETTER_INCHES = 0.08
"""The usual height of a letter in 10-point type."""
NO_CHANGE = 0.1
"""A picture is not resampled for less than this share of its size."""
FAINT, MARGIN = 200, 1.5
"""Paper is kept around all that is darker than this level, to so many heights of a letter."""
WIDEST_MARGIN = 4
"""A headline keeps more, up to so many times that, or it would run into the next line."""


@dataclass(frozen=True)
class Picture:
    pixels: Grey
    letter: float
    """The usual height of its letters, in pixels."""
    matrix: Affine = field(default_factory=Affine)
    """The map from its pixels to those of the page, but for the rows that were cut out."""
    cut_out: NDArray[np.float64] = field(default_factory=lambda: np.zeros(1))
    """How many of the page's rows were cut out above each of its rows, from top to bottom."""

    @property
    def dpi(self) -> int:
        """The resolution at which its letters are of the usual size."""
        return round(self.letter / LETTER_INCHES)

    def with_pixels(self, pixels: Grey) -> Self:
        return replace(self, pixels=pixels)

    def scaled(self, scale: float) -> Self:
        if abs(scale - 1) < NO_CHANGE:
            return self
        height, width = self.pixels.shape
        size = max(1, int(width * scale)), max(1, int(height * scale))
        method = cv2.INTER_LINEAR if scale > 0.6 else cv2.INTER_AREA
        pixels = cv2.resize(
            self.pixels, size, interpolation=cv2.INTER_CUBIC if scale > 1 else method
        )
        matrix = Affine.scale(width / size[0], height / size[1]) @ self.matrix
        return replace(self, pixels=np.asarray(pixels), letter=self.letter * scale, matrix=matrix)

    def without_gaps(self) -> Self:
        """Return the picture without its margins and empty rows, on which Tesseract spends time.

        The picture must be on white paper, and must not have been cut before.
        """
        margin = math.ceil(MARGIN * self.letter)
        inked = self.pixels.min(axis=1) < FAINT
        kept = inked.copy()
        for top, bottom in stretches(inked):
            room = min(max(margin, (bottom - top) // 2), WIDEST_MARGIN * margin)
            kept[max(0, top - room) : bottom + room] = True
        rows = np.flatnonzero(kept)
        columns = np.flatnonzero(self.pixels.min(axis=0) < FAINT)
        if not len(rows):
            rows, columns = np.arange(min(margin, len(inked))), np.zeros(1, np.intp)
        left = max(0, int(columns[0]) - margin)
        return replace(
            self,
            pixels=self.pixels[rows, left : columns[-1] + 1 + margin],
            matrix=Affine.shift(left, 0) @ self.matrix,
            cut_out=(rows - np.arange(len(rows))) * self.matrix.d,
        )

    def box_on_page(self, box: Box) -> Box:
        a, _, _, d, e, f = self._to_page(box)
        return Box(a * box.x0 + e, d * box.y0 + f, a * box.x1 + e, d * box.y1 + f)

    def line_on_page(self, line: Line) -> Line:
        words = tuple(replace(word, box=self.box_on_page(word.box)) for word in line.words)
        if line.baseline is None:
            return replace(line, words=words)
        a, _, _, d, e, f = self._to_page(line.words[0].box)
        slope = line.baseline[0] * d / a
        baseline = slope, d * line.baseline[1] + f - slope * e
        return replace(line, words=words, baseline=baseline, size=line.size and d * line.size)

    def _to_page(self, box: Box) -> Affine:
        row = int(box.centre[1] / len(self.pixels) * len(self.cut_out))
        above = float(self.cut_out[min(max(row, 0), len(self.cut_out) - 1)])
        return self.matrix._replace(f=self.matrix.f + above)

"""A page's ink in cells of a millimetre, which is small enough to be kept for every page."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats, Grey
from ocrmypdf_deskew_vote.vision.pixels.scale import MM_PER_INCH, likely_dpi, reduce

_STEPS = np.rint(2 * np.sqrt(np.arange(256))).astype(np.uint8)
_LEVELS = (np.arange(256, dtype=np.float32) / 2) ** 2
"""Darkness is stored as twice its root, which keeps the faint levels and compresses well."""


@dataclass(frozen=True)
class InkMap:
    """How many grey levels each cell is darker than the paper. A page of text takes 15 kB."""

    shape: tuple[int, ...]
    packed: bytes = field(repr=False)

    @classmethod
    def of_page(cls, grey: Grey, dpi: float | None) -> Self:
        mm = likely_dpi(grey, dpi) / MM_PER_INCH
        size = [max(1, round(side / mm)) for side in grey.shape[::-1]]
        small = reduce(grey, 2 ** int(np.log2(max(mm, 1))))
        cells = cv2.resize(small, size, interpolation=cv2.INTER_AREA)
        paper = np.full_like(cells, np.percentile(cells[::3, ::3], 75))
        return cls._of(np.asarray(cv2.subtract(paper, cells), np.uint8))

    @classmethod
    def of_outlines(cls, outlines: Iterable[Floats], size: Floats) -> Self:
        """Return a map that marks what lies within the outlines. All is given in millimetres."""
        cells = np.zeros(np.ceil(size[::-1]).astype(int), np.uint8)
        for outline in outlines:
            cv2.fillPoly(cells, [outline.astype(np.int32)], (1,))
        return cls._of(cells)

    @classmethod
    def _of(cls, cells: Grey) -> Self:
        return cls(cells.shape, zlib.compress(_STEPS[cells].tobytes(), 1))

    def cells(self, shape: tuple[int, ...] | None = None) -> Floats:
        """Return the map, cut or filled up at the right and the bottom to have that shape."""
        steps = np.frombuffer(zlib.decompress(self.packed), np.uint8).reshape(self.shape)
        height, width = shape or self.shape
        cells = np.zeros((height, width), np.float32)
        cells[: self.shape[0], : self.shape[1]] = _LEVELS[steps[:height, :width]]
        return cells

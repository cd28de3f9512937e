"""What may be the scanner's bed.

Print is wiped off the page by a grey closing. What is still dark then, is long and reaches the
rim may be bed. Whether it is, and not a band or a picture that was printed up to the edge, is
for `paper.py` and `sheet.py` to say.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.canvas.content import Mask
from ocrmypdf_deskew_vote.vision.pixels.components import components

Grey = NDArray[np.uint8]

STROKE = 7
"""The width below which something dark is print or a rule, in work pixels: 2.5 mm on A4."""
MIN_CONTRAST = 18
"""The fewest grey levels by which a bed is darker than the paper."""
RIM = 0.03
"""The widest white rim that a photocopy has around its bed, as a share of the long side."""
MIN_LENGTH = 0.2
"""A bed's least length, as a share of the short side. A shorter area is a logo, unless a sliver."""


class Bed(NamedTuple):
    area: Mask
    """Where the bed shows, without what lies on it."""
    level: float
    contrast: float
    """How many grey levels lighter than the bed the paper is."""


def without_print(grey: Grey) -> Grey:
    """The page with its print wiped off. It is padded first, so a sliver of bed survives."""
    padded = cv2.copyMakeBorder(grey, *(STROKE,) * 4, cv2.BORDER_REPLICATE)
    closed = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, square(STROKE))
    return np.ascontiguousarray(closed[STROKE:-STROKE, STROKE:-STROKE], np.uint8)


def possible_beds(plain: Grey) -> Iterator[Bed]:
    """Yield a bed for each distinct shade along the rim of a page `without_print`."""
    rim = round(RIM * max(plain.shape))
    lines = (side[depth] for side in from_each_side(plain) for depth in (0, rim))
    last = -np.inf
    for level in sorted(float(np.percentile(line, 30)) for line in lines):
        sample = plain[::4, ::4]
        lighter = sample[sample >= level + MIN_CONTRAST]
        if level - last < MIN_CONTRAST or not lighter.size:
            continue
        last = level
        contrast = float(np.percentile(lighter, 60)) - level
        area = _along_rim(plain < level + contrast / 2, rim)
        # What is much darker than this shade has had its turn.
        if area.any() and np.median(plain[area]) >= level - contrast / 2:
            yield Bed(area, level, contrast)


def _along_rim(dark: Mask, rim: int) -> Mask:
    labels, stats = components(dark)
    x, y, across, down, _ = stats.T
    height, width = dark.shape
    gap = np.minimum.reduce([x, y, width - x - across, height - y - down])
    long = np.maximum(across, down) >= MIN_LENGTH * min(dark.shape)
    sliver = np.minimum(across, down) <= rim
    # Behind a white rim, only what is wider than that rim and runs along most of a side counts.
    deep = np.bincount(labels[eroded(dark, rim)], minlength=len(stats)) > 0
    framed = (gap <= rim) & deep & ((across > width - 4 * rim) | (down > height - 4 * rim))
    area = dark & (((long | sliver) & (gap == 0)) | framed)[labels]
    behind_rim = dark & (framed & (gap > 0))[labels]
    for source, target in zip(from_each_side(behind_rim), from_each_side(area), strict=True):
        target[:rim] |= np.logical_or.accumulate(source[rim - 1 :: -1])[::-1]
    return np.asarray(area)


def from_each_side(image: NDArray[Any]) -> list[NDArray[Any]]:
    """Views whose first row is the top, the right, the bottom and the left side."""
    return [np.rot90(image, quarters) for quarters in range(4)]


def square(side: int) -> Grey:
    return np.ones((side, side), np.uint8)


def eroded(mask: Mask, side: int) -> Mask:
    return np.asarray(cv2.erode(mask.view(np.uint8), square(side | 1)) > 0)


def dilated(mask: Mask, side: int) -> Mask:
    return ~eroded(~mask, side)

"""A page, prepared once for all detectors: its ink as weighted points, grouped into marks.

The weights are how text comes to outrank everything else. A mark is a connected piece of ink.
Dust weighs nothing. A letter or a word weighs in full. A longer mark (a frame, a rule, an old
page edge, a picture) weighs less the longer it is, so it decides only where there is no text.
No mark counts as darker than the page's usual ink, so a black stamp does not drown faint print.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.skew.angles import Floats
from ocrmypdf_deskew_vote.skew.ink import bare_paper, find_ink
from ocrmypdf_deskew_vote.skew.pixels import Grey
from ocrmypdf_deskew_vote.skew.spectrum import ray_contrast

DUST_AREA = 7
"""Pixels at the working size. Smaller marks are dust, fax noise or the dots of a halftone."""
WORD_LENGTH = 80.0
"""Pixels at the working size, about 15 mm. Longer marks lose weight in proportion."""
LEAST_WEIGHT = 0.12
"""However long a mark is, it keeps this weight: a table's grid is one mark of many lines."""
MARGIN = 0.07
"""Of the image's side. Fax headers and the debris of edges lie here, and weigh less."""
MARGIN_WEIGHT = 0.15


@dataclass(frozen=True)
class Marks:
    """The connected pieces of ink, one entry each: centre, second moments and area."""

    x: Floats
    y: Floats
    xx: Floats
    xy: Floats
    yy: Floats
    area: Floats
    say: Floats
    """How much the mark counts, from 0 to 1."""
    darkness: Floats
    """Its mean contrast, in grey levels."""

    @cached_property
    def length(self) -> Floats:
        """The long side of the rectangle that has the same moments."""
        return np.sqrt(6 * (self.xx + self.yy + np.hypot(self.xx - self.yy, 2 * self.xy)) + 1)

    @cached_property
    def thickness(self) -> Floats:
        return np.sqrt(np.maximum(12 * (self.xx + self.yy) + 2 - self.length**2, 1))


@dataclass(frozen=True)
class Page:
    """One entry in `x`, `y`, `contrast` and `mark` for each pixel of ink. `y` runs downwards."""

    grey: Grey
    """The image at the working size, dark on light."""
    paper: Grey
    """The same without its ink."""
    x: Floats
    y: Floats
    contrast: Floats
    mark: NDArray[np.intp]
    marks: Marks

    @cached_property
    def weight(self) -> Floats:
        return self.contrast * (self.marks.say / self.marks.darkness).astype(np.float32)[self.mark]

    @cached_property
    def image(self) -> Grey:
        """The ink as 255 on 0, without dust."""
        image = np.zeros(self.grey.shape, np.uint8)
        image[self.y.astype(np.intp), self.x.astype(np.intp)] = 255
        return image

    @cached_property
    def rays(self) -> Floats:
        """How strongly the ink's spectrum shows each of `spectrum.SKEWS`."""
        return ray_contrast(self.x, self.y, self.weight)


def prepare(grey: Grey) -> Page:
    """From an image at the working size, dark on light."""
    paper = bare_paper(grey)
    ink = find_ink(grey, paper)
    _, labels = cv2.connectedComponents(ink)
    where = np.flatnonzero(ink > 0)
    label = labels.ravel()[where].astype(np.intp)
    areas = np.bincount(label)
    kept = areas >= DUST_AREA
    solid = kept[label]
    where, mark = where[solid], (np.cumsum(kept) - 1)[label[solid]]
    rows = where // grey.shape[1]
    x, y = (where - rows * grey.shape[1]).astype(np.float32), rows.astype(np.float32)
    contrast = ink.ravel()[where].astype(np.float32)
    marks = _measure(x, y, contrast, mark, areas[kept].astype(np.float64))
    return Page(grey, paper, x, y, contrast, mark, replace(marks, say=_say(marks, grey.shape)))


def _measure(x: Floats, y: Floats, contrast: Floats, mark: NDArray[np.intp], area: Floats) -> Marks:
    def mean(values: Floats) -> Floats:
        return np.bincount(mark, values) / area

    x, y = x.astype(np.float64), y.astype(np.float64)
    cx, cy = mean(x), mean(y)
    xx, xy, yy = mean(x * x) - cx * cx, mean(x * y) - cx * cy, mean(y * y) - cy * cy
    return Marks(cx, cy, xx, xy, yy, area, np.ones_like(area), mean(contrast))


def _say(marks: Marks, shape: tuple[int, ...]) -> Floats:
    if not len(marks.area):
        return marks.say
    say = (WORD_LENGTH / marks.length).clip(LEAST_WEIGHT, 1)
    across, down = marks.x / shape[1], marks.y / shape[0]
    inset = np.minimum(np.minimum(across, 1 - across), np.minimum(down, 1 - down))
    say *= np.interp(inset, (MARGIN / 2, MARGIN), (MARGIN_WEIGHT, 1))
    order = np.argsort(marks.darkness)
    mass = np.cumsum((say * marks.area * marks.darkness)[order])
    usual = marks.darkness[order][np.searchsorted(mass, mass[-1] / 2)]
    return np.asarray(say * np.minimum(marks.darkness / usual, 1))

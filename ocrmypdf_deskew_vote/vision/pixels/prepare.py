"""A page, prepared once for all who look at it: its ink as weighted points, grouped into marks.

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

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats, Grey
from ocrmypdf_deskew_vote.vision.pixels.ink import dark_on_light, paper_and_ink, working_size

Chosen = NDArray[np.bool_]
"""A mask that chooses among the pixels of a page's ink."""

DUST_AREA = 7
"""The smallest mark, in working pixels. Smaller ones are dust, fax noise or a halftone's dots."""
WORD_LENGTH = 80.0
"""The longest mark of full weight, in working pixels (15 mm). Longer ones lose in proportion."""
LEAST_WEIGHT = 0.12
"""The weight that a mark keeps however long it is: a table's grid is one mark of many lines."""
MARGIN = 0.07
"""The margin, as a share of the side, where marks weigh less: fax headers and debris lie there."""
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
    """Each mark's mean contrast, in grey levels."""

    @cached_property
    def length(self) -> Floats:
        """The long side of the rectangle that has the same moments."""
        return np.sqrt(6 * (self.xx + self.yy + np.hypot(self.xx - self.yy, 2 * self.xy)) + 1)

    @cached_property
    def thickness(self) -> Floats:
        return np.sqrt(np.maximum(12 * (self.xx + self.yy) + 2 - self.length**2, 1))


@dataclass(frozen=True, eq=False)
class Page:
    """A prepared page. `x`, `y` (downwards), `contrast` and `mark` list every pixel of its ink."""

    grey: Grey
    """The image at the working size, dark on light."""
    paper: Grey
    """The same image without its ink."""
    x: Floats
    y: Floats
    contrast: Floats
    mark: NDArray[np.intp]
    marks: Marks

    @cached_property
    def weight(self) -> Floats:
        share = (self.marks.say / self.marks.darkness).astype(np.float32)
        return self.contrast * share.take(self.mark)

    @cached_property
    def image(self) -> Grey:
        """The ink as 255 on 0, without dust."""
        image = np.zeros(self.grey.shape, np.uint8)
        image[self.y.astype(np.intp), self.x.astype(np.intp)] = 255
        return image

    def sample(self, count: int) -> Floats:
        """Up to `count` points of ink as rows x and y, drawn in proportion to their weight.

        Each is moved within its pixel: on the grid itself, points line up at 0° and 45°.
        """
        rng = np.random.default_rng(0)
        mass = np.cumsum(self.weight, dtype=np.float64)
        count = min(count, 2 * len(mass))
        picks = np.searchsorted(
            mass[:-1], (np.arange(count) + rng.random(count)) * mass[-1] / count
        )
        points: Floats = np.stack([self.x[picks], self.y[picks]])
        return points + rng.random((2, count), np.float32)

    def mass(self, chosen: Chosen) -> float:
        """The amount of the chosen ink, in pixels of full weight."""
        return float((self.weight * chosen).sum())

    def without(self, chosen: Chosen) -> Grey:
        """The image with the chosen ink, and its soft edges, painted over."""
        mask = np.zeros(self.grey.shape, np.uint8)
        mask[self.y[chosen].astype(np.intp), self.x[chosen].astype(np.intp)] = 1
        return np.where(cv2.dilate(mask, np.ones((5, 5), np.uint8)), self.paper, self.grey)


def prepare(grey: Grey) -> Page:
    """Prepare a page from a grey image of any size."""
    return find_marks(dark_on_light(working_size(grey)))


def find_marks(grey: Grey) -> Page:
    """Prepare a page from an image that is already at the working size, and dark on light."""
    paper, ink = paper_and_ink(grey)
    left, top, width, height = cv2.boundingRect(ink)
    ink = np.ascontiguousarray(ink[top : top + max(height, 1), left : left + max(width, 1)])
    labels = np.asarray(cv2.connectedComponents(ink)[1])
    where = np.flatnonzero(ink > 0)
    label = labels.take(where).astype(np.intp)
    areas = np.bincount(label)
    kept = areas >= DUST_AREA
    solid = kept.take(label)
    where, mark = where[solid], (np.cumsum(kept) - 1).take(label[solid])
    places = where.astype(np.int32)
    rows = places // ink.shape[1]
    x, y = (places - rows * ink.shape[1] + left).astype(np.float32), (rows + top).astype(np.float32)
    contrast = ink.take(where).astype(np.float32)
    marks = _measure(x, y, contrast, mark, areas[kept].astype(np.float64))
    return Page(grey, paper, x, y, contrast, mark, replace(marks, say=_say(marks, grey.shape)))


def inset(x: Floats, y: Floats, shape: tuple[int, ...]) -> Floats:
    """How far each point is from the nearest edge of the image, from 0 to 0.5 in the middle."""
    return np.asarray(0.5 - np.maximum(np.abs(x / shape[1] - 0.5), np.abs(y / shape[0] - 0.5)))


def _measure(x: Floats, y: Floats, contrast: Floats, mark: NDArray[np.intp], area: Floats) -> Marks:
    """Measure each mark, summing by runs along a row, which are far fewer than the pixels."""
    starts = np.flatnonzero(np.append(len(x) > 0, (np.diff(x) != 1) | (np.diff(y) != 0)))
    length, owner = np.diff(starts, append=len(x)).astype(np.float64), mark[starts]

    def mean(values: Floats) -> Floats:
        return np.bincount(owner, values * length) / area

    darkness = mean(np.add.reduceat(contrast, starts) / length)
    x, y = x[starts] + (length - 1) / 2, y[starts].astype(np.float64)
    cx, cy = mean(x), mean(y)
    xx = mean(x * x + (length * length - 1) / 12) - cx * cx
    xy, yy = mean(x * y) - cx * cy, mean(y * y) - cy * cy
    return Marks(cx, cy, xx, xy, yy, area, np.ones_like(area), darkness)


def _say(marks: Marks, shape: tuple[int, ...]) -> Floats:
    if not len(marks.area):
        return marks.say
    say = (WORD_LENGTH / marks.length).clip(LEAST_WEIGHT, 1)
    say *= np.interp(inset(marks.x, marks.y, shape), (MARGIN / 2, MARGIN), (MARGIN_WEIGHT, 1))
    order = np.argsort(marks.darkness)
    mass = np.cumsum((say * marks.area * marks.darkness)[order])
    usual = marks.darkness[order][np.searchsorted(mass, mass[-1] / 2)]
    return np.asarray(say * np.minimum(marks.darkness / usual, 1))

"""The thin marks on a page, however faint, and their shapes. Lengths are in millimetres."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats, Grey
from ocrmypdf_deskew_vote.vision.pixels.scale import square

WIDEST_STROKE = 3.0
"""The widest stroke that counts as ink. What is wider shows in the paper's tone instead."""
FAINTEST = 8
"""The least contrast at which a stroke is still followed, in grey levels below the paper."""
NOISE_TIMES = 3.0
"""The multiple of the paper's grain that takes the place of `FAINTEST` where it is more."""
OUTLINE = 0.4
"""The share of its darkness at which a mark ends, so that blur does not fill small letters."""


@dataclass(frozen=True)
class Ink:
    smooth: Grey
    """The page without the noise of single pixels."""
    contrast: Grey
    """How many grey levels each pixel is below the paper nearby."""
    floor: float
    """The least contrast that is not grain."""
    mask: Grey
    """The mask of the ink: 1 where there is some, else 0."""
    mm: float
    """The scale, in pixels to a millimetre."""


@dataclass(frozen=True)
class Mark:
    """One connected piece of ink."""

    ink: Ink
    outline: NDArray[np.int32]
    """The points of its outline in pixels, as OpenCV gives them."""

    @cached_property
    def points(self) -> Floats:
        """The outline, as x and y."""
        return np.asarray(self.outline[:, 0] / self.ink.mm, np.float32)

    @cached_property
    def _box(self) -> tuple[Floats, float, float, Floats]:
        centre, (one, other), degrees = cv2.minAreaRect(self.points)
        angle = np.radians(degrees + (90 if other > one else 0))
        pixel = 1 / self.ink.mm
        axis = np.array([np.cos(angle), np.sin(angle)], np.float32)
        return np.array(centre, np.float32), max(one, other) + pixel, min(one, other) + pixel, axis

    @property
    def centre(self) -> Floats:
        return self._box[0]

    @property
    def length(self) -> float:
        return self._box[1]

    @property
    def breadth(self) -> float:
        return self._box[2]

    @property
    def axis(self) -> Floats:
        """A unit vector along the length."""
        return self._box[3]

    @cached_property
    def _pixels(self) -> tuple[tuple[slice, slice], Grey]:
        left, top, width, height = cv2.boundingRect(self.outline)
        window = (slice(top, top + height), slice(left, left + width))
        own = np.zeros((height, width), np.uint8)
        cv2.drawContours(own, [self.outline], 0, (255,), cv2.FILLED, offset=(-left, -top))
        return window, own & self.ink.mask[window]

    @cached_property
    def darkness(self) -> float:
        """The contrast along the middle of its strokes."""
        window, own = self._pixels
        return float(np.percentile(self.ink.contrast[window][own > 0], 90))

    @property
    def evenness(self) -> float:
        """The darkness of the paler stretches of its strokes, as a share of the darkest."""
        window, own = self._pixels
        contrast = self.ink.contrast[window]
        crests = [contrast == cv2.dilate(contrast, np.ones(size)) for size in ((3, 1), (1, 3))]
        middle = contrast[(own > 0) & (crests[0] | crests[1])]
        return float(np.percentile(middle, 25) / middle.max()) if middle.size else 1.0

    @property
    def against_surroundings(self) -> float:
        """Its darkness against most of what is around it. A gap between two specks has none."""
        window, own = self._pixels
        around = self.ink.smooth[_wider(window, round(2 * self.ink.mm))]
        return float(np.median(around) - np.percentile(self.ink.smooth[window][own > 0], 10))

    @cached_property
    def stroke(self) -> float:
        """How far a pen would travel to draw it: half of all its outlines, less the pen's ends."""
        outlines, _ = cv2.findContours(self._pixels[1], cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
        return sum(cv2.arcLength(outline, True) for outline in outlines) / 2 / self.ink.mm

    @property
    def slenderness(self) -> float:
        """The stroke's length in its own widths: 3 for a dot, and over 10 for most letters."""
        return (self.stroke * self.ink.mm) ** 2 / cv2.countNonZero(self._pixels[1])

    @cached_property
    def blur(self) -> float:
        """The distance in which its edges, at their steepest, would rise to its darkness."""
        window, own = self._pixels
        slope = np.hypot(*np.gradient(self.ink.smooth[_wider(window, 1)].astype(np.float32)))
        top, left = (min(1, part.start) for part in window)
        slope = slope[top:, left:][: len(own), : own.shape[1]]
        x, y = (self.outline[:, 0] - (window[1].start, window[0].start)).T
        steepest = max(np.percentile(slope[own > 0], 90), np.percentile(slope[y, x], 75))
        return self.darkness / max(float(steepest), 1.0) / self.ink.mm


def _wider(window: tuple[slice, slice], pixels: int) -> tuple[slice, ...]:
    return tuple(slice(max(0, part.start - pixels), part.stop + pixels) for part in window)


def find_ink(grey: Grey, mm: float) -> Ink:
    smooth = np.asarray(cv2.GaussianBlur(grey, (3, 3), 0), np.uint8)
    contrast = cv2.morphologyEx(smooth, cv2.MORPH_BLACKHAT, square(WIDEST_STROKE * mm))
    usual, high = np.percentile(contrast[::11, ::11], (50, 80))
    contrast = cv2.addWeighted(contrast, 1, contrast, 0, -usual)  # Faster than cv2.subtract.
    floor = min(max(FAINTEST, NOISE_TIMES * float(high - usual)), 4 * FAINTEST)
    outline = cv2.convertScaleAbs(cv2.dilate(contrast, square(0.6 * mm)), alpha=OUTLINE)
    mask = ((contrast > outline) & (contrast > int(floor))).view(np.uint8)
    return Ink(smooth, np.asarray(contrast, np.uint8), floor, mask, mm)


def find_marks(ink: Ink, shortest: float) -> list[Mark]:
    """The marks that are at least `shortest` long, including those that lie within others."""
    outlines, family = cv2.findContours(ink.mask, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_NONE)
    marks = (
        Mark(ink, np.asarray(outline, np.int32))
        for index, outline in enumerate(outlines)
        if len(outline) >= shortest * ink.mm and family[0, index, 3] < 0
    )
    return [mark for mark in marks if mark.length >= shortest]

"""A close look at one direction: the page cut into strips across its lines.

Each strip is summed into a profile. Where the lines run at a small angle to the cut, every profile
is its neighbour's, shifted. So the correlation of strips `d` apart peaks at a shift of
`d · WIDTH · tan(angle)`, and the sum over all `d` scores any nearby angle without another pass over
the ink. The profiles are differentiated, which makes baselines count and not the grey of a
paragraph, and cut off below the frequency of the pixel grid, which would otherwise pull to 0°.

The same products, summed by place and not over the page, say which ink follows the angle, and
their scatter from line to line says how exact the angle is.
"""

import math
from functools import cached_property
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats
from ocrmypdf_deskew_vote.vision.pixels.prepare import Page
from ocrmypdf_deskew_vote.vision.pixels.stretches import stretches
from ocrmypdf_deskew_vote.vision.skew.measuring.projections import tally

WIDTH = 32
"""The width of a strip, in pixels. A line one degree off drifts half a pixel within it."""
BINS_PER_PIXEL = 4
"""How finely a profile is binned. Rounding to whole pixels would blur every angle but 0°."""
SOFTEN = 0.35
"""The scale of a Gaussian roll-off of the power, in cycles a pixel."""
CUTOFF = 0.45
"""The highest frequency that is kept, in cycles a pixel: just below the grid's limit of 0.5."""
REACH = 12.0
"""The distance, in strips, at which pairs fade: paper bends, and lines only seem to continue."""
GUTTER, GUTTER_SHARE = 9, 0.15
"""A gutter's least width, in pixels, and the largest share of a column's ink that it holds."""
COLUMN = 3 * WIDTH
"""The narrowest column, in pixels: about 20 mm. Narrower ones are a table's, whose rows go on."""
SKIP = 26
"""How many strips are left empty at a gutter: so many that pairs across it have faded out."""
NEIGHBOURS = 3
"""How many strips on each side ink is compared with, to see whether it follows the angle."""
BAND = 24
"""How many pixels across the lines count as one independent piece of evidence."""
PADDING = 120
"""How many empty pixels are added to a profile, so that no shift wraps round."""
SNAP = 0.5
"""The step of a cut's direction, in degrees. A cut just off the pixel grid would round in steps."""


class Strips:
    """The ink of `page`, weighted by `weight`, cut for lines near `direction` (−180° to 180°)."""

    def __init__(self, page: Page, weight: Floats, direction: float) -> None:
        self.direction = snapped(direction)
        along, across = turned(page.x, page.y, self.direction)
        self.strip = _strip_numbers(along.astype(np.intp), weight)
        bins = (across * np.float32(BINS_PER_PIXEL) + np.float32(0.5)).astype(np.int32)
        self.row = bins // BINS_PER_PIXEL
        self._height = 2 * cv2.getOptimalDFTSize((int(self.row.max()) + PADDING) // 2)
        shape = int(self.strip.max()) + 1, self._height * BINS_PER_PIXEL
        profiles = tally(self.strip, bins, weight, shape)
        self._frequency = np.arange(1, int(CUTOFF * self._height), dtype=np.float32) / self._height
        packed = cv2.dft(profiles, flags=cv2.DFT_ROWS)
        waves = np.ascontiguousarray(packed[:, 1 : 1 + 2 * len(self._frequency)])
        gain = self._frequency * np.exp(-0.5 * (self._frequency / SOFTEN) ** 2)
        self._waves = waves.view(np.complex64) * gain

    def scores(self, angles: Floats) -> Floats:
        """How well the strips match at each angle, as a share of their energy."""
        table = self._correlations
        lags = np.arange(1, len(table))
        shifts = np.outer(self._slope(angles), -WIDTH * BINS_PER_PIXEL * lags)
        nearest = np.rint(shifts).astype(np.intp)
        before, at, after = (table[lags, (nearest + k) % table.shape[1]] for k in (-1, 0, 1))
        rest = shifts - nearest
        values = at + rest * (after - before) / 2 + rest**2 * (before + after - 2 * at) / 2
        return np.asarray((values * _fade(lags)).sum(axis=1) / (table[0, 0] + 1e-12))

    def uncertainty(self, angle: float) -> float:
        """The standard error of a peak at `angle`, from how hard the bands pull either way."""
        waves = self._aligned(angle)
        slopes = _profiles(waves * (2j * np.pi * self._frequency), self._height)
        lags = np.arange(1 - len(self._correlations), len(self._correlations))
        pulls = slopes * _across_strips(_profiles(waves, self._height), lags * _fade(lags))
        stiffness = float((slopes * _across_strips(slopes, lags**2 * _fade(lags))).sum())
        tiles = by_band(pulls)
        # Whole bands show how lines differ. On a page of one line, only its pieces can differ.
        scatter = math.sqrt(max(np.square(tiles.sum(axis=0)).sum(), np.square(tiles).sum()))
        if stiffness <= 0:
            return math.inf
        return math.degrees(2 * scatter / stiffness / WIDTH)

    def agreement(self, angle: float) -> tuple[Floats, Floats]:
        """For each strip and row: the product with the strips beside it, and its own energy."""
        profiles = _profiles(self._aligned(angle), self._height)
        lags = np.arange(-NEIGHBOURS, NEIGHBOURS + 1)
        return profiles * _across_strips(profiles, (lags != 0) / (2 * NEIGHBOURS)), profiles**2

    def rows_at(self, angle: float) -> NDArray[np.intp]:
        """The row of each pixel of ink in what `agreement` returns."""
        shifts = np.rint(self._shifts(angle)).astype(np.intp)
        rows: NDArray[np.intp] = self.row + shifts.take(self.strip)
        return rows - rows // self._height * self._height  # NumPy's % is several times slower.

    @cached_property
    def _correlations(self) -> Floats:
        """The strips' correlations, with a row for each distance and a column for each shift."""
        count = min(len(self._waves), round(2.5 * REACH))
        spectrum = np.fft.fft(self._waves, cv2.getOptimalDFTSize(len(self._waves) + count), axis=0)
        by_lag = np.fft.ifft(spectrum * spectrum.conj(), axis=0)[:count]
        return _profiles(by_lag, self._height * BINS_PER_PIXEL)

    def _slope(self, angles: Floats | float) -> Floats:
        return np.asarray(np.tan(np.radians(angles - self.direction)))

    def _shifts(self, angle: float) -> Floats:
        return np.asarray(self._slope(angle) * WIDTH * np.arange(len(self._waves)), np.float32)

    def _aligned(self, angle: float) -> NDArray[Any]:
        phase = np.outer(self._shifts(angle), np.float32(-2 * np.pi) * self._frequency)
        return np.asarray(self._waves * (np.cos(phase) + 1j * np.sin(phase)))


def snapped(direction: float) -> float:
    return round(direction / SNAP) * SNAP


def turned(x: Floats, y: Floats, direction: float) -> tuple[Floats, Floats]:
    """Coordinates along and across lines of this direction, each starting at 0."""
    sin, cos = (np.float32(f(math.radians(direction))) for f in (math.sin, math.cos))
    along, across = x * cos - y * sin, x * sin + y * cos
    return along - along.min(), across - across.min()


def _strip_numbers(along: NDArray[np.intp], weight: Floats) -> NDArray[np.intp]:
    """The strip of each point. At a gutter the numbers skip, so no strips pair up across it."""
    ink = np.bincount(along, weight)
    level = np.convolve(ink, np.ones(GUTTER) / GUTTER)[GUTTER // 2 :][: len(ink)]
    filled = level > GUTTER_SHARE * np.sort(level)[3 * len(level) // 4]
    starts, ends = stretches(filled).T
    wide = np.flatnonzero(ends - starts >= COLUMN)
    places = np.arange(len(ink))
    cuts = (ends[wide[:-1]] + starts[wide[:-1] + 1]) // 2
    return np.asarray((places // WIDTH + SKIP * np.searchsorted(cuts, places)).take(along))


def by_band(values: Floats) -> Floats:
    """Sum each strip's rows in groups of `BAND`."""
    return np.add.reduceat(values, np.arange(0, values.shape[1], BAND), axis=1)


def _fade(lags: NDArray[Any]) -> Floats:
    return np.asarray(np.exp(-((lags / REACH) ** 2)))


def _profiles(waves: NDArray[Any], length: int) -> Floats:
    """The inverse transform of each row, given its frequencies from the first on."""
    packed = np.zeros((len(waves), length), np.float32)
    packed[:, 1 : 1 + 2 * waves.shape[1]] = waves.astype(np.complex64, order="C").view(np.float32)
    flags = cv2.DFT_ROWS | cv2.DFT_INVERSE | cv2.DFT_REAL_OUTPUT | cv2.DFT_SCALE
    return np.asarray(cv2.dft(packed, flags=flags), np.float32)


def _across_strips(profiles: Floats, weights: Floats) -> Floats:
    column = weights.astype(np.float32)
    out = cv2.sepFilter2D(
        profiles, -1, np.ones(1, np.float32), column, borderType=cv2.BORDER_CONSTANT
    )
    return np.asarray(out, np.float32)

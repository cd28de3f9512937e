"""The edges of a sheet that lies on a dark or grey scanner bed.

Each side is judged on the straightened page. It is cut only where the paper ends in a straight,
sharp edge, with nothing but an even bed beyond. Print on the dark ground shows that it is no bed
but a header band, a cover or a negative, and then nothing is cut. Every doubt keeps the side.
The edge is found to a work pixel, about 0.35 mm on A4.
"""

import math
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.canvas.bed import (
    MIN_CONTRAST,
    STROKE,
    Bed,
    Grey,
    dilated,
    eroded,
    from_each_side,
    marks,
    possible_beds,
    square,
    without_print,
)
from ocrmypdf_deskew_vote.canvas.content import Mask, components, shrunk
from ocrmypdf_deskew_vote.canvas.geometry import Affine, Box, Points

WORK_PIXELS = 500_000
"""An A4 sheet at 72 dpi, where small print still shows as marks."""
MIN_SIDE = 64
"""Pixels. A smaller picture has no edge to speak of."""
MIN_WIDTH = 0.1
"""Share of the short side. A narrower piece of paper is a slip: a ruler or a label."""
MIN_FILL = 0.8
"""Of its smallest rectangle, by the largest piece of paper."""
MIN_DEPTH = 0.008
"""Share of the long side. Unless some side has this much bed, it is the usual edge shadow."""
MIN_EDGE = 0.3
"""Share of a side of the sheet that must show bed; the rest may run off the scan."""
RAGGED = 0.015
"""Share of the long side by which a torn edge may stray from its line."""
MIN_STRAIGHT = 0.7
"""Share of an edge that must keep to its line, and be sharp."""
MAX_SLOPE = 0.1
"""Of an edge against the print, about 6°."""
MAX_UNEVEN = 0.3
"""Spread of a bed's shades, as a share of its contrast, above `MIN_CONTRAST`."""
LETTER_AREA = 10
"""Work pixels: more than dust."""
MIN_LETTERS = 60
"""Work pixels of marks that stand close together: a short word, or a large digit."""


class _View(NamedTuple):
    """The straightened page, or that as seen from one side."""

    plain: Grey
    scanned: Mask
    bed: Mask
    paper: Mask
    ink: Mask
    """On the paper."""
    slip_ink: Mask


class _Edge(NamedTuple):
    cut: int
    """Rows to cut off."""
    depth: float
    """Of the bed, on average."""
    hides_slip: bool


def sheet_corners(grey: Grey, skew: float) -> Points | None:
    """A rectangle that is upright once `skew` is undone, in the unit square with y up."""
    small = shrunk(grey, WORK_PIXELS)
    if min(small.shape) < max(MIN_SIDE, 0.05 * max(small.shape)):
        return None
    small = np.asarray(cv2.GaussianBlur(small, (0, 0), 0.7), np.uint8)
    plain = without_print(small)
    page = Box(0, 0, *small.shape[::-1])
    grown = page.through(Affine.turn(skew))  # Clockwise, since y points down here.
    level = Affine.turn(skew) @ Affine.shift(-grown.x0, -grown.y0)
    size = math.ceil(grown.width), math.ceil(grown.height)
    views = ((_view(small, plain, bed, level, size), bed) for bed in possible_beds(plain))
    boxes = [box for view, bed in views if view and (box := _crop(view, bed, max(page)))]
    if not boxes:
        return None
    box = min(boxes, key=lambda box: box.width * box.height)
    corners = (level.inverse() @ page.from_unit().inverse()).points(box.corners)
    if not skew:  # Whole pixels, so that an image is cropped without being resampled.
        corners = (np.rint(corners * grey.shape[::-1]) / grey.shape[::-1]).clip(0, 1)
    return Affine(1, 0, 0, -1, 0, 1).points(corners)


def _view(grey: Grey, plain: Grey, bed: Bed, level: Affine, size: tuple[int, int]) -> _View | None:
    """None unless there is a sheet, and the bed bears no print."""
    solid = cv2.morphologyEx((~bed.area).view(np.uint8), cv2.MORPH_OPEN, square(2 * STROKE + 1)) > 0
    labels, stats = components(solid)
    wide = np.unique(labels[eroded(solid, round(MIN_WIDTH * min(grey.shape)))])
    if not wide.size or not _is_oblong(labels == wide[stats[wide, cv2.CC_STAT_AREA].argmax()]):
        return None
    paper = np.isin(labels, wide)
    if _bears_print(grey, bed, solid, paper):
        return None
    ink = marks(grey, light=False) & eroded(solid, STROKE)
    a, b, c, d, e, f = Affine.shift(0.5, 0.5) @ level @ Affine.shift(-0.5, -0.5)

    def turned(layer: NDArray[Any]) -> NDArray[Any]:
        matrix = np.array([[a, c, e], [b, d, f]])
        moved = cv2.warpAffine(layer.view(np.uint8), matrix, size, flags=cv2.INTER_NEAREST)
        return moved.view(layer.dtype)

    layers = plain, np.ones_like(paper), bed.area, paper, ink & paper, ink & ~paper
    return _View(*map(turned, layers))


def _is_oblong(piece: Mask) -> bool:
    outlines, _ = cv2.findContours(piece.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    _, (width, height), _ = cv2.minAreaRect(np.vstack(outlines))
    return bool(piece.sum() >= MIN_FILL * width * height)


def _bears_print(grey: Grey, bed: Bed, solid: Mask, paper: Mask) -> bool:
    contrast = max(2 * MIN_CONTRAST, bed.contrast / 5)
    strokes = marks(grey, light=True, contrast=contrast) | marks(
        grey, light=False, contrast=contrast
    )
    # Large light letters are pieces of their own, which unlike a slip are not convex.
    labels, stats = components(~bed.area)
    for label in np.flatnonzero(stats[1:, cv2.CC_STAT_AREA] > MIN_LETTERS) + 1:
        x, y, across, down, _ = stats[label]
        within = np.s_[y : y + down, x : x + across]
        piece = labels[within] == label
        if not paper[within][piece].any() and not _is_oblong(piece):
            strokes[within] |= piece
    labels, stats = components(strokes)
    x, y, across, down, area = stats.T
    inner = (x > 0) & (y > 0) & (x + across < grey.shape[1]) & (y + down < grey.shape[0])
    short = np.maximum(across, down) < min(grey.shape) / 2
    letters = strokes & (inner & short & (area >= LETTER_AREA))[labels]
    letters &= ~dilated(paper, 4 * STROKE)
    labels, _ = components(dilated(letters, 2 * STROKE))
    return bool((np.bincount(labels[letters]) >= MIN_LETTERS).any())


def _crop(view: _View, bed: Bed, length: float) -> Box | None:
    sides = [_View(*layers) for layers in zip(*map(from_each_side, view), strict=True)]
    edges = [_edge(side, bed, length) for side in sides]
    if not all(edges):
        # Only on a bed that surrounds the sheet is a slip sure to be no part of it.
        edges = [None if edge is None or edge.hides_slip else edge for edge in edges]
    deep = [edge is not None and edge.depth >= MIN_DEPTH * length for edge in edges]
    if not any(deep) or (edges[0] and not any(edges[1:])):  # The latter is a header band.
        return None
    kept = view.scanned.copy()
    for edge, side in zip(edges, from_each_side(kept), strict=True):
        side[: edge.cut if edge else 0] = False
    x, y, width, height = cv2.boundingRect(kept.view(np.uint8))
    return Box(x, y, x + width, y + height) if width and height else None


def _edge(side: _View, bed: Bed, length: float) -> _Edge | None:
    """The top edge of the sheet, if it is plain."""
    columns = np.flatnonzero(side.paper.any(axis=0))
    rows = side.paper.argmax(axis=0)[columns]
    outermost, ragged = int(rows.min()), RAGGED * length
    # Where several sheets lie side by side, the one that reaches furthest sets the edge.
    for run in np.split(np.arange(columns.size), np.flatnonzero(np.diff(columns) > 1) + 1):
        if rows[run].min() == outermost:
            x, y = columns[run], rows[run]
    on_bed = side.bed[np.maximum(y - 2, 0), x] & (y > 0)
    if on_bed.mean() < MIN_EDGE:
        return None
    x, y = x[on_bed], y[on_bed]
    half = len(x) // 2
    slope = float(np.median((y[half:][:half] - y[:half]) / (x[half:][:half] - x[:half])))
    offsets = y - slope * x
    straight = np.abs(offsets - np.median(offsets)) <= ragged
    reach = np.arange(STROKE)[:, None]
    inside = side.plain[np.minimum(y + reach, len(side.plain) - 1), x].max(axis=0)
    outside = side.plain[np.maximum(y - reach, side.scanned.argmax(axis=0)[x]), x].min(axis=0)
    sharp = inside.astype(int) - outside >= bed.contrast / 2
    if abs(slope) > MAX_SLOPE or (straight & sharp).mean() < MIN_STRAIGHT:
        return None
    # Blank teeth and corners may go, so that little bed shows between them. No mark may.
    cut = min(int(np.median(y[straight])), outermost + round(ragged))
    if side.ink[:cut].any():
        cut = max(outermost, int(side.ink.any(axis=1).argmax()) - STROKE // 2)
    if not _is_even(side.plain[:cut][side.bed[:cut]], bed) or _is_own_margin(side, cut, ragged):
        return None
    depth = np.mean(y - side.scanned.argmax(axis=0)[x])
    return _Edge(cut, float(depth), int(side.slip_ink[:cut].sum()) >= LETTER_AREA)


def _is_even(shades: Grey, bed: Bed) -> bool:
    low, high = np.percentile(shades, (10, 90)) if shades.size else (0, 0)
    return bool(high - low <= MIN_CONTRAST + MAX_UNEVEN * bed.contrast)


def _is_own_margin(side: _View, cut: int, slack: float) -> bool:
    """Whether a slip is as wide as the sheet, and so its margin, beyond a printed dark band."""
    slips = np.flatnonzero((side.scanned[:cut] & ~side.bed[:cut]).sum(axis=0) > STROKE)
    sheet = np.flatnonzero(side.paper.any(axis=0))
    flush = slips.size > sheet.size / 2 and np.abs(slips[[0, -1]] - sheet[[0, -1]]).max() <= slack
    return bool(flush and side.slip_ink[:cut].any())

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

from ocrmypdf_deskew_vote.model.geometry import Affine, Box, Points
from ocrmypdf_deskew_vote.vision.canvas.bed import (
    STROKE,
    Bed,
    Grey,
    eroded,
    from_each_side,
    possible_beds,
    without_print,
)
from ocrmypdf_deskew_vote.vision.canvas.content import Mask, shrunk
from ocrmypdf_deskew_vote.vision.canvas.paper import WORD_AREA, find_paper

WORK_PIXELS = 500_000
"""The size of the working copy: an A4 sheet at 72 dpi, where small print still shows as marks."""
MIN_SIDE = 100
"""The shortest side of a picture, in pixels. A smaller one has no edge to speak of."""
MIN_DEPTH = 0.014
"""The least bed on all sides together, as a share of the long side. Less is an edge's shadow."""
MIN_EDGE = 0.25
"""The share of a side of the sheet that must show bed; the rest may run off the scan."""
RAGGED = 0.015
"""How far a torn edge may stray from its line, as a share of the long side."""
INSET = 1
"""How many work pixels are taken off a turned sheet, or its edge would show as a dashed line."""
MIN_STRAIGHT = 0.7
"""The share of an edge that must keep to its line, and be sharp."""
MAX_SLOPE = 0.1
"""The steepest slope of an edge against the print: about 6°."""
EVEN_LEVELS = 12
"""How many grey levels an even bed may vary by, on top of `EVEN_SHARE` of its contrast."""
EVEN_SHARE = 0.025
MIN_EVEN = 0.6
"""The share of the bed that must be even. The rest is shadow, or a colour chart."""


class _View(NamedTuple):
    """The straightened page, or that as seen from one side."""

    plain: Grey
    scanned: Mask
    bed: Mask
    paper: Mask
    ink: Mask
    """The marks on the paper."""
    slip_ink: Mask


class _Edge(NamedTuple):
    cut: int
    """How many rows to cut off."""
    depth: float
    """The mean depth of what is cut off, in work pixels."""
    hides_slip: bool
    bears_print: bool
    """Whether the dark ground beside the paper has print: a book's edge, or else a printed band."""


def sheet_corners(grey: Grey, skew: float) -> Points | None:
    """The sheet's corners in the unit square with y up, or None. Undoing `skew` sets them level."""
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
    """The straightened page; None unless there is a sheet, and the bed bears no print."""
    found = find_paper(grey, bed)
    if found is None:
        return None
    a, b, c, d, e, f = Affine.shift(0.5, 0.5) @ level @ Affine.shift(-0.5, -0.5)

    def turned(layer: NDArray[Any]) -> NDArray[Any]:
        matrix = np.array([[a, c, e], [b, d, f]])
        moved = cv2.warpAffine(layer.view(np.uint8), matrix, size, flags=cv2.INTER_NEAREST)
        return moved.view(layer.dtype)

    layers = plain, np.ones_like(bed.area), bed.area, *found
    return _View(*map(turned, layers))


def _crop(view: _View, bed: Bed, length: float) -> Box | None:
    sides = [_View(*layers) for layers in zip(*map(from_each_side, view), strict=True)]
    edges = [_edge(side, bed, length) for side in sides]
    if not all(edges):  # Only a ground that surrounds the sheet is sure to be no part of it.
        if any(edge.bears_print for edge in edges if edge):
            return None
        edges = [None if edge is None or edge.hides_slip else edge for edge in edges]
    is_header_band = not any(edges[1:])
    depth = sum(edge.depth for edge in edges if edge)
    if is_header_band or depth < max(STROKE, MIN_DEPTH * length):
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
    if on_bed.sum() < STROKE or on_bed.mean() < MIN_EDGE:
        return None
    rim = side.scanned.argmax(axis=0)
    others, x, y = x[~on_bed], x[on_bed], y[on_bed]
    half = len(x) // 2
    slope = float(np.median((y[half:][:half] - y[:half]) / (x[half:][:half] - x[:half])))
    offsets = y - slope * x
    straight = np.abs(offsets - np.median(offsets)) <= ragged
    reach = np.arange(STROKE)[:, None]
    inside = side.plain[np.minimum(y + reach, len(side.plain) - 1), x].max(axis=0)
    outside = side.plain[np.maximum(y - reach, rim[x]), x].min(axis=0)
    sharp = inside.astype(int) - outside >= bed.contrast / 2
    missing = np.median(offsets) + slope * others > rim[others] + STROKE / 2
    plain = (straight & sharp).sum() / (x.size + missing.sum())
    if abs(slope) > MAX_SLOPE or plain < MIN_STRAIGHT:
        return None
    # Blank teeth and corners may go, so that little bed shows between them. No mark may.
    cut = min(int(np.median(y[straight])), outermost + round(ragged))
    cut += INSET if rim[x].any() else 0
    ink_y, ink_x = np.nonzero(side.ink[: y.max()])
    bears_print = (ink_y < np.median(offsets) + slope * ink_x).sum() >= WORD_AREA
    if side.ink[:cut].any():
        first = int(side.ink.any(axis=1).argmax())
        cut = max(min(first, outermost), first - STROKE)
    if not side.bed[:cut].any():
        return None
    if not _is_even(side, cut, bed) or _is_own_margin(side, cut, ragged):
        return None
    depth = np.maximum(cut - rim[x], 0).mean()
    return _Edge(cut, float(depth), bool(side.slip_ink[:cut].any()), bool(bears_print))


def _is_even(side: _View, cut: int, bed: Bed) -> bool:
    """Whether the bed above `cut` has one shade. A picture printed up to the edge has not."""
    away_from_paper = eroded(np.ascontiguousarray(side.bed | ~side.scanned), STROKE) & side.bed
    shades = side.plain[:cut][away_from_paper[:cut]]
    if shades.size < STROKE * len(side.plain[0]):
        return True
    even = np.abs(shades - np.median(shades)) <= EVEN_LEVELS + EVEN_SHARE * bed.contrast
    return bool(even.mean() >= MIN_EVEN)


def _is_own_margin(side: _View, cut: int, slack: float) -> bool:
    """Whether a slip is as wide as the sheet, and so its margin, beyond a printed dark band."""
    slips = np.flatnonzero((side.scanned[:cut] & ~side.bed[:cut]).sum(axis=0) > STROKE)
    sheet = np.flatnonzero(side.paper.any(axis=0))
    flush = slips.size > sheet.size / 2 and np.abs(slips[[0, -1]] - sheet[[0, -1]]).max() <= slack
    return bool(flush and side.slip_ink[:cut].any())

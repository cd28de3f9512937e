"""Patch codes: four long parallel bars, two of them wide, that mark a separator sheet.

A straight line that crosses the bars meets the same proportions of black and white at any angle.
So a few rows and columns are searched for these proportions, and no skew need be known. Each find
is then cut out square to its bars and checked: they must be solid, long, and have no more bars
beside them, as those of a large barcode have.

Lengths are in units of the narrow bar, which is 0.08 inch at full size, as the gaps are.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.model.patch_codes import NARROW_INCHES, PATTERNS, WIDE
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.scale import USUAL_INCHES, cut_out, likely_dpi, reduce

SPAN = 10.0
"""The width of a code in narrow bars: four bars and three gaps."""
WORKING_DPI = 70
"""The least resolution that a page is reduced to. A narrow bar is then five pixels wide."""
SEARCH_STEP_INCHES = 0.2
PRINT_SIZES = (0.6, 1.4)
"""The range of a code's scale. A sheet may be printed to fit, or copied to another paper size."""
TOLERANCE = 0.45
"""By how much toner, blur and thresholds may change the width of a bar or a gap."""
MIN_LENGTH = 21.0
"""The least length of a bar. The shortest code is 25 long, but its ends may be blurred."""
MIN_CONTRAST = 50
"""The least contrast between bars and paper, in grey levels."""
MARGIN = 14.0
"""How far to look for more bars on each side."""
BARCODE_GAP = 4.5
"""The widest gap within a barcode."""
CLEAR = 1.5
"""The least white beside a code."""
MAX_FINDS = 150
"""The most finds that are checked. A striped picture may have thousands; a few show a separator."""

_NAMES = {pattern: name for name, pattern in PATTERNS.items()}


class PatchCode(NamedTuple):
    name: str
    angle: float
    """The direction across its bars and into the sheet, in radians clockwise from the x axis."""


class _Find(NamedTuple):
    x: float
    y: float
    span: float
    """The width of the code along the row or column, in pixels."""
    in_row: bool


def find_patch_code(grey: Grey, dpi: float | None, skew: float = 0.0) -> str | None:
    """The name of the page's code: T, II or III. It is found whatever `skew` says."""
    code = locate_patch_code(grey, dpi)
    return code.name if code else None


def locate_patch_code(grey: Grey, dpi: float | None) -> PatchCode | None:
    """Return the code that `find_patch_code` names, with the direction of its bars."""
    dpi = likely_dpi(grey, dpi)
    dpis = (dpi, max(grey.shape) / USUAL_INCHES)
    factor = max(1, int(min(dpis) / WORKING_DPI))
    small = reduce(grey, factor)
    black, white = np.percentile(small[::4, ::4], (0.2, 90))
    if white - black < MIN_CONTRAST:
        return None
    threshold = float(black + white) / 2
    least = PRINT_SIZES[0] * NARROW_INCHES * min(dpis) / factor
    most = PRINT_SIZES[1] * NARROW_INCHES * max(dpis) / factor
    step = max(1, round(SEARCH_STEP_INCHES * min(dpis) / factor))
    finds = list(_search(small, threshold, step, least))
    for find in finds[:: 1 + len(finds) // MAX_FINDS]:
        angle = _across_bars(small, find)
        unit = find.span * abs(math.cos(angle) if find.in_row else math.sin(angle)) / SPAN
        if least <= unit <= most and (name := _read(small, threshold, find, angle, unit)):
            return PatchCode(name, angle)
    return None


def _search(grey: Grey, threshold: float, step: int, least: float) -> Iterator[_Find]:
    for in_row, lines in ((True, grey[::step]), (False, grey.T[::step])):
        dark = np.pad(lines < threshold, ((0, 0), (1, 1)))
        line, place = np.nonzero(dark[:, 1:] != dark[:, :-1])
        if len(place) < 8:
            continue
        edges = np.lib.stride_tricks.sliding_window_view(place, 8)[::2]
        spans = edges[:, 7] - edges[:, 0]
        (possible,) = np.nonzero((line[:-7:2] == line[7::2]) & (spans >= SPAN * least))
        for index in possible[_in_proportion(edges[possible])]:
            along, across = float(edges[index, 0] + spans[index] / 2), float(line[2 * index] * step)
            x, y = (along, across) if in_row else (across, along)
            yield _Find(x, y, float(spans[index]), in_row)


def _in_proportion(edges: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Which rows of eight edges are those of two wide and two narrow bars with narrow gaps."""
    widths = np.diff(edges) * SPAN / (edges[:, 7:] - edges[:, :1])
    bars, gaps = np.sort(widths[:, ::2]), widths[:, 1::2]
    errors = np.hstack([bars - (1, 1, WIDE, WIDE), gaps - 1])
    return np.asarray((np.abs(errors) <= TOLERANCE).all(axis=1))


def _across_bars(grey: Grey, find: _Find) -> float:
    """The main direction of the gradient near a find, pointing into the sheet."""
    side = round(find.span * 0.7) + 3
    near = cv2.getRectSubPix(grey, (side, side), (find.x, find.y)).astype(np.float32)
    down, right = np.gradient(cv2.GaussianBlur(near, (0, 0), 1.2)[1:-1, 1:-1])
    angle = float(np.angle(((right + 1j * down) ** 2).sum())) / 2
    inwards = (grey.shape[1] / 2 - find.x, grey.shape[0] / 2 - find.y)
    facing = math.cos(angle) * inwards[0] + math.sin(angle) * inwards[1]
    return angle if facing >= 0 else angle + math.pi


def _read(grey: Grey, threshold: float, find: _Find, angle: float, unit: float) -> str | None:
    dots = 8  # Pixels to a narrow bar, in the level copy.
    size = (round((SPAN + 2 * MARGIN) * dots), round(2 * MIN_LENGTH * dots))
    dark = cut_out(grey, (find.x, find.y), angle, size, dots / unit) < threshold
    middle = len(dark) // 2
    starts, ends = _runs(dark[middle - dots : middle + dots].mean(axis=0) > 0.5)
    first = int(np.searchsorted(ends, (MARGIN + 0.5) * dots))
    edges = np.column_stack([starts, ends])[first : first + 4].reshape(1, -1)
    if edges.size < 8 or not _in_proportion(edges)[0]:
        return None
    # Rows in which the middle of each bar is dark and that of each gap is light. A feeder's streak
    # may cross them, and the bars of the next side may cross their ends.
    middles = (edges[0, 1:] + edges[0, :-1]) // 2
    barred = (dark[:, middles] == (np.arange(7) % 2 == 0)).all(axis=1)
    length = round(MIN_LENGTH * dots)
    counts = np.convolve(barred, np.ones(length), "valid")
    if counts.max() < 0.92 * length:
        return None
    top = int(counts.argmax())
    beside = dark[top : top + length].mean(axis=0) > 0.7
    beside[edges[0, 0] - dots // 2 : edges[0, 7] + dots // 2] = False
    if _more_bars(beside[: edges[0, 0]][::-1], dots) or _more_bars(beside[edges[0, 7] :], dots):
        return None
    widths = (ends - starts)[first : first + 4]
    return _NAMES.get("".join("W" if width > widths.mean() else "n" for width in widths))


def _more_bars(dark: NDArray[np.bool_], dots: int) -> bool:
    """Whether bars go on beside a code. One at a distance may be the edge of the sheet."""
    starts, ends = _runs(dark)
    gaps = (starts - np.append(0, ends[:-1]))[:2] / dots
    if len(gaps) and gaps[0] < CLEAR and ends[0] - starts[0] in range(dots // 2, 4 * dots):
        return True
    return len(gaps) == 2 and bool(gaps.max() < BARCODE_GAP)


def _runs(dark: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    edges = np.flatnonzero(np.diff(dark, prepend=False, append=False))
    return edges[::2], edges[1::2]

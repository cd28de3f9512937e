"""Finding the lines of text, along both sides of a page, and cutting them out.

Each mark is drawn as a bar through its middle that reaches out to its neighbours, further for a
larger mark. Bars that touch make a line, so small print and headlines are found in one pass, and
descenders do not join two lines. A line is cut into pieces a few letters long, which follow it
where it bends. Letters also stack up across their lines, but more loosely: where two pieces cross,
the clearly tighter one stays.

Places are in the level frame: pixels at the working size, with the skew undone.
"""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats, Grey
from ocrmypdf_deskew_vote.vision.pixels.prepare import Marks, Page

Numbers = NDArray[np.float64]
Indices = NDArray[np.intp]

HEIGHTS = (5.0, 130.0)
"""The range of a line's height, in pixels at the working size: from 4 pt print to a headline."""
LONGEST_MARK = 12.0
"""The longest mark, in its own heights. Joined-up words are shorter, and rules are longer."""
FRAME_SIDE, FRAME_FILL = 30.0, 0.1
"""A mark whose sides are longer, and that fills less of its box, is a frame around other text."""
REACH = 0.7
"""How far a bar reaches to each side, in its mark's heights. It bridges the space between words."""
LEAST_REACH = 4.0
"""The least reach of a bar, in pixels, for the fragments of faint or dot-matrix print."""
CORE = 0.25
"""How far a bar extends above and below its mark's middle, as a share of the mark's height."""
CELL = 2
"""The side of a cell, in pixels, of the image in which the bars are drawn at half size."""
PIECE_LENGTH = 6.0
"""The usual length of a piece, in mean heights of its line's marks."""
SHORTEST_PIECE = 1.2
"""The least length of a piece, in its own heights: two digits."""
SHORTEST_WORD = 2.2
"""The same for a piece of one mark. A shorter one is a single letter on its side."""
TALLEST_PIECE = 2.2
"""The tallest piece, in heights of its tallest mark. A taller one is a heap of marks, no line."""
TIGHTER = 0.08
"""By how much more of its length a piece must be filled, to displace one that crosses it."""


@dataclass(frozen=True)
class Pieces:
    """Pieces of lines, one entry each."""

    x: Numbers
    y: Numbers
    length: Numbers
    height: Numbers
    darkness: Numbers
    """The mean contrast of its ink, in grey levels."""
    vertical: NDArray[np.bool_]
    line: Indices
    """The number of the line that each piece belongs to."""

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, chosen: Indices | NDArray[np.bool_]) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))


@dataclass(frozen=True)
class Lines:
    """The text of one page, as the voters see it."""

    grey: Grey
    """The page at its full size."""
    page: Page
    skew: float

    @cached_property
    def pieces(self) -> Pieces:
        if not len(self.page.x):
            return _NO_PIECES
        cos, sin = math.cos(math.radians(self.skew)), math.sin(math.radians(self.skew))
        x, y, mark = self.page.x, self.page.y, self.page.mark
        across = _spans(x * cos - y * sin, x * cos - y * sin, mark) + _HALF_PIXEL
        down = _spans(x * sin + y * cos, x * sin + y * cos, mark) + _HALF_PIXEL
        marks = self.page.marks
        return _tighter(_find(across, down, marks, False), _find(down, across, marks, True))

    def level(self, x: Floats, y: Floats) -> Numbers:
        """Return where places on the prepared page lie in the level frame, as rows x and y."""
        return np.asarray(_turn(-self.skew) @ np.stack([x, y]))

    def on_page(self, x: Numbers, y: Numbers) -> Numbers:
        """Return where places of the level frame lie on the prepared page, as rows x and y."""
        return _turn(self.skew) @ np.stack([x, y])

    def cut(self, x: float, y: float, vertical: bool, step: float, size: tuple[int, int]) -> Grey:
        """Cut out a level picture about a place, dark on light, at `step` working pixels a pixel.

        A vertical line is turned clockwise by a quarter.
        """
        scale = max(self.grey.shape) / max(self.page.grey.shape)
        fine = max(1, math.ceil(step * scale / 1.4))  # Sampled finer first, against aliasing.
        width, height = size[0] * fine, size[1] * fine
        centre = (_turn(self.skew) @ (x, y) + 0.5) * scale - 0.5
        axes = _turn(self.skew + 90 * vertical) * step * scale / fine
        matrix = np.column_stack([axes, centre - axes @ ((width - 1) / 2, (height - 1) / 2)])
        # OpenCV warps only images of up to 32,767 pixels a side, so it is given just this part.
        reach = math.hypot(*size) * step * scale / 2 + 2
        left, top = np.clip(centre - reach, 0, np.array(self.grey.shape[::-1]) - 1).astype(int)
        part = self.grey[top : top + int(2 * reach) + 1, left : left + int(2 * reach) + 1]
        matrix[:, 2] -= (left, top)
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        cut = cv2.warpAffine(part, matrix, (width, height), None, flags, cv2.BORDER_REPLICATE)
        picture: Grey = np.asarray(cv2.resize(cut, size, interpolation=cv2.INTER_AREA), np.uint8)
        return np.invert(picture) if self.negative else picture

    @cached_property
    def negative(self) -> bool:
        """Whether the prepared page was inverted."""
        full, prepared = (
            cv2.resize(image, (32, 32), interpolation=cv2.INTER_NEAREST)
            for image in (self.grey, self.page.grey)
        )
        return cv2.norm(full, 255 - prepared, cv2.NORM_L1) < cv2.norm(full, prepared, cv2.NORM_L1)


_HALF_PIXEL = np.array([[-0.5], [0.5]])
_NONE = np.zeros(0)
_NO_PIECES = Pieces(_NONE, _NONE, _NONE, _NONE, _NONE, np.zeros(0, np.bool_), np.zeros(0, np.intp))


def _turn(degrees: float) -> Numbers:
    """The matrix from the level frame to an image whose content is `degrees` counter-clockwise."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.array([[cos, sin], [-sin, cos]])


def _spans(lows: NDArray[np.floating], highs: NDArray[np.floating], group: Indices) -> Numbers:
    """For each group, the least of its lows and the greatest of its highs, as two rows."""
    spans = np.full((2, group.max() + 1), np.inf, lows.dtype)
    spans[1] = -np.inf
    np.minimum.at(spans[0], group, lows)
    np.maximum.at(spans[1], group, highs)
    return spans.astype(np.float64)


@dataclass(frozen=True)
class _Found:
    """The pieces that run along one side of the page."""

    pieces: Pieces
    fill: Numbers
    """The share of each piece's length that its marks take up; 0 for one that is no text."""
    marks: Indices
    piece_of_mark: Indices


def _find(along: Numbers, across: Numbers, every: Marks, vertical: bool) -> _Found:
    width, height = along[1] - along[0], across[1] - across[0]
    framing = (np.minimum(width, height) > FRAME_SIDE) & (every.area < FRAME_FILL * width * height)
    marks = np.flatnonzero((height < HEIGHTS[1]) & (width < LONGEST_MARK * height) & ~framing)
    if not len(marks):
        return _Found(_NO_PIECES, np.zeros(0), marks, marks)
    along, across, width, height = along[:, marks], across[:, marks], width[marks], height[marks]
    line = _join(along, across)
    start, end = _spans(along[0], along[1], line)
    usual = np.bincount(line, height * width) / np.bincount(line, width)
    count = np.maximum(np.rint((end - start) / (PIECE_LENGTH * usual)), 1).astype(np.intp)
    place = (along.mean(0) - start[line]) / (end - start)[line] * count[line]
    numbers = (np.cumsum(count) - count)[line] + place.astype(np.intp)
    _, first, piece = np.unique(numbers, return_index=True, return_inverse=True)
    ends, sides = _spans(along[0], along[1], piece), _spans(across[0], across[1], piece)
    length, thickness = ends[1] - ends[0], sides[1] - sides[0]
    tallest = _spans(height, height, piece)[1]
    sound = (thickness >= HEIGHTS[0]) & (thickness < TALLEST_PIECE * np.maximum(tallest, 7))
    members = np.bincount(piece)
    sound &= length > np.where(members > 1, SHORTEST_PIECE, SHORTEST_WORD) * thickness
    x, y = (sides.mean(0), ends.mean(0)) if vertical else (ends.mean(0), sides.mean(0))
    dark = np.bincount(piece, every.darkness[marks] * width) / np.bincount(piece, width)
    ways = np.full(len(x), vertical)
    pieces = Pieces(x, y, length, thickness, dark, ways, 2 * line[first] + vertical)
    # A lone mark fills its piece whichever way it is taken, and so says nothing of the direction.
    fill = np.minimum(np.bincount(piece, width) / length, np.where(members > 1, 0.9, 0.6))
    return _Found(pieces, fill * sound, marks, piece)


def _join(along: Numbers, across: Numbers) -> Indices:
    """The number of each mark's line."""
    height, middle = across[1] - across[0], across.mean(0)
    reach = np.maximum(REACH * np.minimum(height, 2 * (along[1] - along[0]) + 4), LEAST_REACH)
    columns = np.stack([along[0] - reach, along[1] + reach])
    rows = np.stack([middle - CORE * height, middle + CORE * height])
    left, right = ((columns - columns.min()) / CELL).astype(np.intp)
    top, bottom = ((rows - rows.min()) / CELL).astype(np.intp)
    corners = np.zeros((bottom.max() + 2, right.max() + 1), np.float32)
    for row, column, sign in (
        (top, left, 1),
        (top, right, -1),
        (bottom + 1, left, -1),
        (bottom + 1, right, 1),
    ):
        np.add.at(corners, (row, column), np.float32(sign))
    bars = cv2.integral(corners, sdepth=cv2.CV_32F)[1:, 1:] > 0.5
    labels = cv2.connectedComponents(bars.view(np.uint8), connectivity=4)[1]
    return np.unique(labels[top, left], return_inverse=True)[1]


def _tighter(level: _Found, upright: _Found) -> Pieces:
    kept = []
    count = max(level.marks.max(initial=0), upright.marks.max(initial=0)) + 1
    for own, other in ((level, upright), (upright, level)):
        crossing = np.zeros(count)
        crossing[other.marks] = other.fill[other.piece_of_mark]
        rival = np.bincount(own.piece_of_mark, crossing[own.marks]) / np.bincount(own.piece_of_mark)
        kept.append(own.pieces[(own.fill > 0) & (rival < own.fill + TIGHTER)])
    names = [field.name for field in fields(Pieces)]
    return Pieces(*(np.concatenate([getattr(part, name) for part in kept]) for name in names))

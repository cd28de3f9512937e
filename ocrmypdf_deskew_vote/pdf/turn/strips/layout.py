"""Which strips make up one picture, and where each lies in it, in pixels.

Strips are chained downwards, and the columns that result are chained to the right, which takes
care of upright strips and of tiles. Down and right are the images' own, however they are drawn.
"""

import math
from typing import NamedTuple

import numpy as np

from ocrmypdf_deskew_vote.model.geometry import UNIT, Affine, Box
from ocrmypdf_deskew_vote.pdf.turn.strips.content import Drawn
from ocrmypdf_deskew_vote.pdf.turn.strips.images import Size, size_of

SLACK = 1.01
"""How many points rounded numbers may put a strip off its place: some writers round to whole."""
SQUARE = 0.001
"""The largest share by which the sides of a pixel that is meant to be square may differ."""
_TOP_DOWN = Affine(1, 0, 0, -1, 0, 1)
"""The flip of the unit square, since an image's first row is at its top."""


class Piece(NamedTuple):
    drawn: Drawn
    x: int
    y: int


class Picture(NamedTuple):
    pieces: list[Piece]
    size: Size
    box: Box
    """The picture's extent in points, along the rows and columns of the images."""
    axes: Affine
    """The map from those rows and columns to the page."""

    @property
    def matrix(self) -> Affine:
        return _TOP_DOWN @ self.box.from_unit() @ self.axes


def axes_of(matrix: Affine) -> Affine:
    across, down = math.hypot(matrix.a, matrix.b), -math.hypot(matrix.c, matrix.d)
    return Affine(matrix.a / across, matrix.b / across, matrix.c / down, matrix.d / down)


def pictures(strips: list[Drawn], block: Size, *, gaps: bool) -> list[Picture]:
    """Group strips into pictures, with seams at multiples of `block`. `gaps` allows absent ones."""
    axes = axes_of(strips[0].state.matrix)
    found = [
        Picture(
            [Piece(strip, 0, 0)],
            size_of(strip.stream),
            UNIT.through(strip.state.matrix @ axes.inverse()),
            axes,
        )
        for strip in strips
    ]
    for axis in (1, 0):
        found = [_merged(chain, axis) for chain in _chains(found, axis, block[axis], gaps)]
    return [picture for picture in found if len(picture.pieces) > 1 and _is_in_place(picture)]


def _chains(parts: list[Picture], axis: int, block: int, gaps: bool) -> list[list[Picture]]:
    chains: list[list[Picture]] = []
    for part in sorted(parts, key=lambda part: part.box[axis]):
        for chain in reversed(chains):
            if chain[-1].size[axis] % block == 0 and _follows(chain[-1], part, axis, gaps):
                chain.append(part)
                break
        else:
            chains.append([part])
    return chains


def _follows(last: Picture, part: Picture, axis: int, gaps: bool) -> bool:
    side = 1 - axis
    if last.size[side] != part.size[side]:
        return False
    in_line = all(abs(last.box[end] - part.box[end]) <= SLACK for end in (side, side + 2))
    gap = part.box[axis] - last.box[axis + 2]
    short, long = sorted((last, part), key=lambda each: each.size[axis])
    as_fine = abs(_length(short, axis) - short.size[axis] * _pitch([long], axis)) <= SLACK
    onward = gap > -min(SLACK, 0.9 * _length(last, axis))
    return in_line and as_fine and onward and (gaps or gap <= SLACK)


def _length(part: Picture, axis: int) -> float:
    return part.box[axis + 2] - part.box[axis]


def _pitch(parts: list[Picture], axis: int) -> float:
    """The mean size of a pixel along `axis`, in points."""
    return sum(_length(part, axis) for part in parts) / sum(part.size[axis] for part in parts)


def _merged(chain: list[Picture], axis: int) -> Picture:
    if len(chain) == 1:
        return chain[0]
    counts = np.array([part.size[axis] for part in chain])
    starts, ends = np.array([part.box[axis::2] for part in chain]).T
    gaps, pitch = starts[1:] - ends[:-1], _pitch(chain, axis)
    # What is only rounding cancels out, or leaves square pixels. An overlap of whole rows does not.
    near = np.abs(gaps) <= SLACK
    advance = (starts[-1] - starts[0]) / counts[:-1].sum()
    square = math.isclose(advance, _pitch(chain, 1 - axis), rel_tol=SQUARE)
    if square or abs(gaps[near].sum()) < near.sum() * pitch / 2:
        gaps[near] = 0
    offsets = np.cumsum([0, *(counts[:-1] + np.rint(gaps / pitch))]).astype(int).tolist()
    pieces = [
        Piece(drawn, x + offset * (1 - axis), y + offset * axis)
        for part, offset in zip(chain, offsets, strict=True)
        for drawn, x, y in part.pieces
    ]
    first, last = chain[0], chain[-1]
    length = offsets[-1] + last.size[axis]
    size = (first.size[0], length) if axis else (length, first.size[1])
    return Picture(pieces, size, first.box | last.box, first.axes)


def _is_in_place(picture: Picture) -> bool:
    """Whether one matrix puts every strip where its own did."""
    to_page = Box(0, 0, *picture.size).from_unit().inverse() @ _TOP_DOWN @ picture.matrix
    for drawn, x, y in picture.pieces:
        width, height = size_of(drawn.stream)
        now = to_page.points(Box(x, y, x + width, y + height).corners)
        if np.abs(now - (_TOP_DOWN @ drawn.state.matrix).points(UNIT.corners)).max() > SLACK:
            return False
    return True

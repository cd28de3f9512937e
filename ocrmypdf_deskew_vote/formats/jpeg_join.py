"""Joining JPEG strips with their blocks as they are, so that nothing is compressed twice.

Level strips with the same tables follow each other with a restart marker between them. Others
have their blocks read and written anew, which takes about a second for each megabyte.

Where colour is stored at half the resolution, a decoder blends it between neighbouring rows. At
a seam it now finds a neighbour, as it does everywhere else in one image.
"""

import io
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from PIL.JpegImagePlugin import JpegImageFile

from ocrmypdf_deskew_vote.formats.joining import NotJoinable, Size
from ocrmypdf_deskew_vote.formats.jpeg_blocks import owners, read_blocks, with_blocks
from ocrmypdf_deskew_vote.formats.jpeg_segments import (
    MAX_SIDE,
    Segments,
    read_segments,
    write_segments,
)

MAX_INTERVAL = 65_535
"""The most units (MCUs) that JPEG allows between restarts."""
MAX_VALUE = 1023
"""The largest quantized coefficient in a JPEG of 8 bits."""


def joined_jpeg(files: list[bytes], corners: list[tuple[int, int]], size: Size) -> bytes:
    """Return one JPEG of this size, in which each file has its top left at its corner.

    What reaches past the right or the bottom edge is cut off.
    """
    strips = [read_segments(file) for file in files]
    first = strips[0]
    fits = all(
        strip.kind == first.kind and x % first.unit[0] == y % first.unit[1] == 0
        for strip, (x, y) in zip(strips, corners, strict=True)
    )
    area = sum(
        min(strip.size[0], size[0] - x) * min(strip.size[1], size[1] - y)
        for strip, (x, y) in zip(strips, corners, strict=True)
    )
    if not fits or area != size[0] * size[1] or max(size) > MAX_SIDE:
        raise NotJoinable("the strips' blocks do not line up")
    if len(files) == 1 and first.size == size:
        return files[0]
    data = write_segments(_restarted(strips, size) or _recoded(strips, corners, size))
    # Prove, with a decoder that is not ours, that every strip has kept its brightness.
    whole = _brightness(data)
    for file, (x, y) in zip(files, corners, strict=True):
        part = _brightness(file)[: size[1] - y, : size[0] - x]
        if not np.array_equal(part, whole[y : y + part.shape[0], x : x + part.shape[1]]):
            raise NotJoinable("the joined JPEG differs from its strips")
    return data


def _restarted(strips: list[Segments], size: Size) -> Segments | None:
    """Chain the strips with restart markers; None unless one interval fits, as JPEG demands."""
    first = strips[0]
    counts = [strip.units[0] * strip.units[1] for strip in strips]
    interval = min(first.interval or counts[0], counts[0])
    regular = all(
        strip.size[0] == size[0]
        and strip.components == first.components
        and min(strip.interval or count, count) == min(interval, count)
        and len(strip.intervals) == -(-count // interval)
        for strip, count in zip(strips, counts, strict=True)
    )
    if not regular or interval > MAX_INTERVAL or any(count % interval for count in counts[:-1]):
        return None
    if sum(strip.units[1] for strip in strips) != replace(first, size=size).units[1]:
        return None
    intervals = [data for strip in strips for data in strip.intervals]
    return replace(first, size=size, interval=interval, intervals=intervals)


def _recoded(strips: list[Segments], corners: list[tuple[int, int]], size: Size) -> Segments:
    """Join strips block by block. Those of differing quality get steps that divide all theirs."""
    steps = np.array([[part.steps for part in strip.components] for strip in strips])
    common = np.gcd.reduce(steps)
    components = tuple(
        part._replace(steps=tuple(table))
        for part, table in zip(strips[0].components, common.tolist(), strict=True)
    )
    joined = replace(strips[0], size=size, components=components)
    owner = owners(joined)
    blocks = np.zeros((*joined.units[::-1], len(owner), 64), np.int16)
    for strip, own, (x, y) in zip(strips, steps, corners, strict=True):
        part = read_blocks(strip) * (own // common)[owner].astype(np.int32)
        if np.abs(part[..., 1:]).max() > MAX_VALUE or np.ptp(part[..., 0]) > 2 * MAX_VALUE + 1:
            raise NotJoinable("a coefficient is out of range")
        row, column = y // joined.unit[1], x // joined.unit[0]
        part = part[: blocks.shape[0] - row, : blocks.shape[1] - column]
        blocks[row : row + part.shape[0], column : column + part.shape[1]] = part
    return with_blocks(joined, blocks)


def _brightness(data: bytes) -> NDArray[np.uint8]:
    with JpegImageFile(io.BytesIO(data)) as image:
        image.draft("L", None)
        return np.asarray(image)

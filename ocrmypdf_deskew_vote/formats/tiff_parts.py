"""Whether each strip or tile of a TIFF's page holds all its pixels.

No decoder can be trusted with that. Depending on its version and on the compression, it pads a
short strip, reads on into the next, or leaves what was in its buffer.
"""

import math
import os
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np
import tifffile
from PIL import Image
from tifffile import COMPRESSION, FILLORDER, PHOTOMETRIC, PLANARCONFIG, TiffPage

from ocrmypdf_deskew_vote.formats.fax import group3_rows, group4_rows
from ocrmypdf_deskew_vote.formats.jpeg import Jpeg, margin_of, read_jpeg, whole_rows

_GROUP_3, _GROUP_4 = 3, 4
"""These are the numbers of the fax compressions, whose names differ between tifffile's versions."""
_SPARE_FAX_ROWS = 4
"""Fax data may lack so many rows, since fax software miscounts. That is 0.5 mm at 200 dpi."""
_OF_BYTES = (
    *(COMPRESSION.LZW, COMPRESSION.PACKBITS, COMPRESSION.ADOBE_DEFLATE, COMPRESSION.DEFLATE),
    *(COMPRESSION.LZMA, COMPRESSION.ZSTD, COMPRESSION.ZSTD_DEPRECATED, COMPRESSION.PIXTIFF),
)
"""These compressions work on bytes, and know nothing of pixels."""
_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class Part(NamedTuple):
    """A strip or a tile. One at the edge may be stored with more than lies on the page."""

    top: int
    left: int
    rows: int
    columns: int
    stored_rows: int
    stored_columns: int


def has_all_pixels(page: TiffPage, file: BinaryIO) -> bool:
    """Whether every strip or tile of the page holds all its pixels.

    Data that cannot be decoded here is left to the page's decoder, which refuses it.
    """
    if page.compression == COMPRESSION.OJPEG and not has_old_jpeg_parts(page, file):
        return True  # Its tags are often wrong, so it is judged by `has_grey_end`.
    if min(len(page.dataoffsets), len(page.databytecounts)) < len(list(_parts(page))):
        return False
    return all(data and _is_whole(page, part, data) for part, data in stored_parts(page, file))


def has_old_jpeg_parts(page: TiffPage, file: BinaryIO) -> bool:
    """Whether the page is old-style JPEG with a whole JPEG file in each of several parts."""
    if page.compression != COMPRESSION.OJPEG or _channels(page) < page.samplesperpixel:
        return False
    starts = set(page.dataoffsets[:2])
    return len(starts) == 2 and all(file.seek(at) and file.read(2) == b"\xff\xd8" for at in starts)


def stored_parts(page: TiffPage, file: BinaryIO) -> Iterator[tuple[Part, bytes]]:
    """Yield each strip or tile of the page, with as much of its data as the file holds."""
    parts, size = list(_parts(page)), file.seek(0, os.SEEK_END)
    for part, start, length in zip(parts, page.dataoffsets, page.databytecounts, strict=False):
        if not length and len(parts) == 1:  # The writer did not come back to fill it in.
            length = size - start
        file.seek(start)
        yield part, file.read(max(0, min(length, size - start)))


def jpeg_of(page: TiffPage, part: Part, data: bytes) -> Jpeg:
    """Return a part's JPEG data as a JPEG of its own, with the tables that all parts share."""
    if page.jpegtables:
        data = page.jpegtables.rstrip(b"\0")[:-2] + data[2:]
    return read_jpeg(data, part.rows)


def has_grey_end(page: TiffPage, image: Image.Image) -> bool:
    """Whether a part of the page, as it is stored, ends in libjpeg's grey for missing data."""
    for part in _parts(page):
        right, bottom = part.left + part.columns, part.top + part.rows
        corner = image.crop((max(part.left, right - 8), max(part.top, bottom - 8), right, bottom))
        if (np.asarray(corner) == 128).all():
            return True
    return False


def _parts(page: TiffPage) -> Iterator[Part]:
    height, width = page.imagelength, page.imagewidth
    down, across = min(page.rowsperstrip or height, height), width
    if page.is_tiled:
        down, across = page.tilelength, page.tilewidth
    for _ in range(page.samplesperpixel // _channels(page)):
        for top in range(0, height, down):
            for left in range(0, width, across):
                rows, columns = min(down, height - top), min(across, width - left)
                yield Part(top, left, rows, columns, down, across)


def _channels(page: TiffPage) -> int:
    """Return how many channels one part holds."""
    return 1 if page.planarconfig == PLANARCONFIG.SEPARATE else page.samplesperpixel


def _is_whole(page: TiffPage, part: Part, data: bytes) -> bool:
    if page.compression in (COMPRESSION.JPEG, COMPRESSION.OJPEG):
        return _jpeg_is_whole(page, part, data)
    if page.fillorder == FILLORDER.LSB2MSB:
        data = data.translate(_REVERSED)
    if page.compression == COMPRESSION.NONE:
        return _is_enough(page, part, len(data))
    if page.compression in (_GROUP_3, _GROUP_4):
        needed = part.rows - min(_SPARE_FAX_ROWS, math.ceil(part.rows / 100))
        if page.compression == _GROUP_4:
            return not needed or group4_rows(data, part.stored_columns, needed) == needed
        rows = group3_rows(data)
        return rows is None or rows >= needed
    try:
        decode = tifffile.TIFF.DECOMPRESSORS[page.compression]
        if page.compression in _OF_BYTES:
            room = _length(page, part.stored_rows, part.stored_columns) + part.stored_rows
            return _is_enough(page, part, len(decode(data, out=room)))
        if page.compression in tifffile.TIFF.IMAGE_COMPRESSIONS:
            return np.asarray(decode(data)).size >= part.rows * part.columns * _channels(page)
    except (KeyError, RuntimeError, TypeError, ValueError):
        pass
    return True


def _is_enough(page: TiffPage, part: Part, length: int) -> bool:
    cropped = _length(page, part.rows, part.columns)
    return length == cropped or length >= _length(page, part.rows, part.stored_columns)


def _length(page: TiffPage, rows: int, columns: int) -> int:
    """Return the bytes in so many pixels. Some writers leave each row's padding uncounted."""
    channels, bits = _channels(page), np.mean(page.bitspersample)
    if page.photometric == PHOTOMETRIC.YCBCR and channels == 3:
        across, down = page.subsampling or (2, 2)
        units = math.ceil(columns / across) * math.ceil(rows / down)
        return int(units * (across * down + 2) * bits / 8)
    if page.compression == COMPRESSION.NONE:
        return int(rows * columns * channels * bits / 8)
    return rows * math.ceil(float(columns * channels * bits) / 8)


def _jpeg_is_whole(page: TiffPage, part: Part, data: bytes) -> bool:
    """Whether a part's JPEG data holds all its rows.

    It may end early in the page's bottom margin, as a JPEG may in a file of its own.
    """
    needed = min(part.rows, page.imagelength - margin_of(page.imagelength) - part.top)
    jpeg = jpeg_of(page, part, data)
    # Pillow cannot decode two channels, so only their header is checked.
    return jpeg.size[1] >= part.rows and (jpeg.channels == 2 or whole_rows(jpeg) >= needed)

"""Finding the one JPEG in a page of old-style JPEG (TIFF 6.0, section 22).

Most such pages are a whole JPEG file in a wrapper, whose tags are often wrong. In the others, the
strips hold only coded data, and the header lies elsewhere or is spread over the tags.
"""

import re
from dataclasses import replace
from typing import BinaryIO

import numpy as np
from tifffile import COMPRESSION, TiffPage

from ocrmypdf_deskew_vote.formats.joining import NotJoinable
from ocrmypdf_deskew_vote.formats.jpeg_segments import (
    Component,
    Segments,
    read_segments,
    write_segments,
)
from ocrmypdf_deskew_vote.formats.tiff_parts import stored_parts

_START, _END, _RESTART = b"\xff\xd8", b"\xff\xd9", b"\xff\xd0"
_LAST_MARKER = re.compile(rb"\xff[\xd0-\xd7\xd9]\0*\Z")
_HEADER, _HEADER_LENGTH, _INTERVAL, _STEPS, _DC_TABLES, _AC_TABLES = 513, 514, 515, 519, 520, 521


def wrapped_jpeg(page: TiffPage, file: BinaryIO) -> bytes | None:
    """Return the whole JPEG file that an old-style page wraps, or None if it wraps none."""
    if page.compression != COMPRESSION.OJPEG:
        return None
    start = min(_numbers(page, _HEADER), default=0) or page.dataoffsets[0]
    end = max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=False)))
    data = _read(file, start, end - start)
    return data if data.startswith(_START) and data.rstrip(b"\0").endswith(_END) else None


def assembled_jpeg(page: TiffPage, file: BinaryIO) -> bytes:
    """Put a header before the page's strips, and a restart marker between each two."""
    if page.is_tiled:
        raise NotJoinable("old-style JPEG is in tiles")
    parts, strips = zip(*stored_parts(page, file), strict=True)
    coded = _RESTART.join(_LAST_MARKER.sub(b"", strip) for strip in strips)
    header = b"" if coded.startswith(_START) else _stored_header(page, file)
    if not (header or coded).startswith(_START):
        header = _header_from_tags(page, file)
    jpeg = replace(read_segments(header + coded + _END), size=(page.imagewidth, page.imagelength))
    if len(strips) > 1 and not jpeg.interval:
        jpeg = replace(jpeg, interval=jpeg.units[0] * (parts[0].rows // jpeg.unit[1]))
    units = jpeg.units[0] * jpeg.units[1]
    if len(jpeg.intervals) != -(-units // (jpeg.interval or units)):
        raise NotJoinable("the strips do not end where the JPEG restarts")
    return write_segments(jpeg)


def _stored_header(page: TiffPage, file: BinaryIO) -> bytes:
    """Return the header that the tags point to. Its stated length may include the strips."""
    start = min(_numbers(page, _HEADER), default=0)
    lengths = (*_numbers(page, _HEADER_LENGTH), page.dataoffsets[0] - start)
    length = min((each for each in lengths if each > 0), default=0)
    return _read(file, start, length) if start else b""


def _header_from_tags(page: TiffPage, file: BinaryIO) -> bytes:
    """Write a header with the tables that the tags point to. Channels may share the last one."""
    sampling = (page.subsampling or (2, 2)) if page.samplesperpixel == 3 else (1, 1)
    tables = [_numbers(page, tag) for tag in (_STEPS, _DC_TABLES, _AC_TABLES)]
    components = []
    for index in range(page.samplesperpixel):
        steps, dc, ac = (starts[: index + 1][-1] for starts in tables)
        across, down = (1, 1) if index else sampling
        codes = (_read(file, at, 16 + sum(_read(file, at, 16))) for at in (dc, ac))
        components.append(Component(index + 1, across, down, tuple(_read(file, steps, 64)), *codes))
    size, interval = (page.imagewidth, page.imagelength), max(_numbers(page, _INTERVAL), default=0)
    return write_segments(Segments(size, tuple(components), {}, interval, [])).removesuffix(_END)


def _numbers(page: TiffPage, tag: int) -> list[int]:
    return [int(each) for each in np.ravel(page.tags.valueof(tag, ()))]


def _read(file: BinaryIO, start: int, length: int) -> bytes:
    file.seek(start)
    return file.read(max(0, length))

"""The JPEG data of a TIFF's page as one JPEG file, with nothing compressed twice.

Each strip or tile is a JPEG of its own, so they are joined. Their colours are named by the TIFF's
tags, while a PDF viewer believes the JPEG's markers, so those are written anew.

Writers disagree on tags and markers in many ways. So the result counts only if it shows what the
TIFF's own decoder made of the page.
"""

import logging
import math
from dataclasses import replace
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageChops
from tifffile import COMPRESSION, PHOTOMETRIC, TiffPage

from ocrmypdf_deskew_vote.formats import jpeg_segments
from ocrmypdf_deskew_vote.formats.frames import transposed
from ocrmypdf_deskew_vote.formats.joining import NotJoinable
from ocrmypdf_deskew_vote.formats.jpeg import Jpeg, decode_jpeg, read_jpeg, whole_rows
from ocrmypdf_deskew_vote.formats.jpeg_join import joined_jpeg
from ocrmypdf_deskew_vote.formats.tiff_old_jpeg import assembled_jpeg, wrapped_jpeg
from ocrmypdf_deskew_vote.formats.tiff_parts import has_old_jpeg_parts, jpeg_of, stored_parts

log = logging.getLogger(__name__)

_MODES = ("L", "RGB", "CMYK")
"""A JPEG in a PDF can have these modes."""
_SAYS_YCBCR = {jpeg_segments.JFIF: b"JFIF\0\x01\x01\0\0\x01\0\x01\0\0"}
_SAYS_RGB = {jpeg_segments.ADOBE: b"Adobe\0\x64\0\0\0\0\0"}
_SQUARE = 16
"""Pages are compared by the means of squares with this side, in pixels.

Decoders spread subsampled colour in different ways, but only to the next pixel.
"""
_WORST_LEVELS, _MEAN_LEVELS = 24, 1.5
"""One square, and all on average, may differ by so many levels of 255."""


def carried_jpeg(page: TiffPage, file: BinaryIO, decoded: Image.Image, turn: int) -> Jpeg | None:
    """Return the page as one JPEG that looks like `decoded`, or None if there is no such JPEG.

    `decoded` is upright. The JPEG is not: it still needs the EXIF orientation `turn`.
    """
    if page.compression not in (COMPRESSION.JPEG, COMPRESSION.OJPEG):
        return None
    try:
        if decoded.mode not in _MODES:
            raise NotJoinable("the page has alpha, more than 8 bits, or colours that JPEG lacks")
        is_old = page.compression == COMPRESSION.OJPEG
        jpeg = _old_style(page, file) if is_old else _new_style(page, file)
        frame = decode_jpeg(jpeg)
        if page.photometric == PHOTOMETRIC.MINISWHITE and not is_old:
            jpeg = replace(jpeg, inverted=True)
            frame = replace(frame, image=ImageChops.invert(frame.image))
        if not _look_alike(transposed(frame, turn).image, decoded):
            raise NotJoinable("the JPEG does not look like the page")
    except Exception as error:  # The page has been decoded, so it is still delivered.
        log.debug("a TIFF's JPEG data is not carried over: %r", error)
        return None
    return jpeg


def _new_style(page: TiffPage, file: BinaryIO) -> Jpeg:
    """Return the page's one JPEG, with markers that name its colours as the tags do."""
    return _with_colours_named(_joined(page, file), page.photometric == PHOTOMETRIC.RGB)


def _old_style(page: TiffPage, file: BinaryIO) -> Jpeg:
    """Return the page's one JPEG. Its markers name its colours, since the tags are often wrong."""
    if has_old_jpeg_parts(page, file):
        data = _joined(page, file)
    else:
        data = wrapped_jpeg(page, file) or assembled_jpeg(page, file)
    jpeg = _complete(read_jpeg(data, page.imagelength))
    return _with_colours_named(jpeg.data, rgb=True) if jpeg.said_rgb else jpeg


def _joined(page: TiffPage, file: BinaryIO) -> bytes:
    """Join the page's strips or tiles, each of which is a JPEG."""
    files, corners = [], []
    for part, data in stored_parts(page, file):
        jpeg = _complete(jpeg_of(page, part, data))
        if jpeg.channels != page.samplesperpixel:
            raise NotJoinable("the channels are stored in planes of their own")
        files.append(jpeg.data)
        corners.append((part.left, part.top))
    return joined_jpeg(files, corners, (page.imagewidth, page.imagelength))


def _complete(jpeg: Jpeg) -> Jpeg:
    """Return the JPEG, unless viewers would differ on its coding or on data that it lacks."""
    if not jpeg.usual or whole_rows(jpeg) < jpeg.size[1]:
        raise NotJoinable("a JPEG is in a rare coding, or ends early")
    return jpeg


def _with_colours_named(data: bytes, rgb: bool) -> Jpeg:
    """Make all markers agree that three channels are RGB, or else YCbCr. Others get no marker."""
    jpeg = jpeg_segments.read_segments(data)
    names, markers = (b"RGB", _SAYS_RGB) if rgb else (b"\1\2\3", _SAYS_YCBCR)
    if len(jpeg.components) != 3:
        names, markers = b"\1\2\3\4", {}
    components = tuple(
        part._replace(name=name) for part, name in zip(jpeg.components, names, strict=False)
    )
    named = replace(jpeg, components=components, colour_segments=markers)
    return read_jpeg(jpeg_segments.write_segments(named))


def _look_alike(one: Image.Image, other: Image.Image) -> bool:
    if (one.mode, one.size) != (other.mode, other.size):
        return False
    difference = np.abs(_squares(one) - _squares(other))
    return bool(difference.max() <= _WORST_LEVELS and difference.mean() <= _MEAN_LEVELS)


def _squares(image: Image.Image) -> NDArray[np.int16]:
    across, down = (math.ceil(side / _SQUARE) for side in image.size)
    return np.asarray(image.resize((across, down), Image.Resampling.BOX), np.int16)

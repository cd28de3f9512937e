"""JPEG data as scanners write it, in a file of its own or inside a PDF or a TIFF.

Its bytes are kept where every viewer draws them alike: Huffman coding, 8 bits, and grey, YCbCr or
CMYK. A height that is given only at the end, or a missing end mark, is mended in those bytes.
Anything else is decoded here.

libjpeg draws what it has no data for in middle grey, and does not fail. So the picture is decoded
at an eighth of its size, and if it ends in that grey, once more with noise in place of the end
mark. Grey that the scanner wrote stays as it is, and grey that was missing turns into noise.
"""

import io
import random
import struct
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, JpegImagePlugin

from ocrmypdf_deskew_vote.scans import refusals
from ocrmypdf_deskew_vote.scans.formats import JPEG_MARKER
from ocrmypdf_deskew_vote.scans.frames import Frame, detached, frame_from, samples_of, widened

MARGIN_SHARE = 0.02
"""Of the height, what may be missing at the bottom: 6 mm of A4, where printers cannot print."""
MARGIN_ROWS = 32
"""Two rows of the largest blocks. A short picture may lack so many, up to a tenth of it."""

_BLOCK = 8
_MIDDLE_GREY = (127, 128)
"""The first in CMYK, which is stored inverted."""
_END = b"\xff\xd9"
_LATE_HEIGHT, _JFIF, _ADOBE = 0xDC, 0xE0, 0xEE
_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_SEQUENTIAL, _HUFFMAN = (0xC0, 0xC1), (0xC0, 0xC1, 0xC2)
_LOSSLESS = 0xC3
_UNKNOWN_HEIGHTS = (0, 0xFFFF)
_NOISE = b"".join(
    random.Random(n).randbytes(1024).replace(b"\xff", b"") + bytes((0xFF, 0xD0 + n % 8))
    for n in range(16)
)
"""With each restart marker, since the data may have stopped just where one was due."""


@dataclass(frozen=True)
class Jpeg:
    data: bytes
    size: tuple[int, int]
    channels: int
    coding: int
    """The marker of its frame header."""
    bits: int
    said_rgb: bool
    said_ycbcr: bool
    """Some writers say both, and viewers differ in what they believe."""
    inverted: bool
    """Adobe's CMYK."""
    repairs: tuple[str, ...] = ()
    ended: bool = True
    rows: int | None = None
    """How many are sound, if not all."""

    @property
    def usual(self) -> bool:
        """Whether its coding is one that every viewer knows."""
        return self.coding in _HUFFMAN and self.bits == 8

    @property
    def embeddable(self) -> bool:
        return self.usual and not self.said_rgb and self.rows is None


def read_jpeg(data: bytes, height: int | None = None, overrule: bool = False) -> Jpeg:
    """Read and mend its markers, decoding nothing.

    `height` is what its container says. It counts if the header gives none, or with `overrule`.
    """
    segments, end = _segments(data)
    coding = next(marker for marker in segments if marker in _FRAMES)
    at = segments[coding]
    bits, rows, width, channels = struct.unpack_from(">BHHB", data, at)
    names = data[at + 6 : at + 6 + 3 * channels : 3]
    adobe = data[segments[_ADOBE] + 11] if _ADOBE in segments else None
    repairs = []
    if end is None:
        data = data.rstrip(b"\0") + _END
        repairs.append("a JPEG's end mark was missing")
    late = segments.get(_LATE_HEIGHT)
    if late is not None:
        height = struct.unpack_from(">H", data, late)[0]
        data = data[: late - 4] + data[late + 2 :]
    if height and (late is not None or rows in _UNKNOWN_HEIGHTS or overrule):
        data, rows = data[: at + 1] + struct.pack(">H", height) + data[at + 3 :], height
        repairs.append("a JPEG's height was not in its header")
    rgb = channels == 3 and (adobe == 0 or names == b"RGB")
    ycbcr = _JFIF in segments or adobe == 1
    inverted = channels == 4 and adobe is not None
    size = width, rows
    return Jpeg(
        data, size, channels, coding, bits, rgb, ycbcr, inverted, tuple(repairs), end is not None
    )


def checked(jpeg: Jpeg, page: int) -> Jpeg:
    """With `rows` set if some are missing in the bottom margin. Raises if more is missing."""
    if jpeg.coding not in _SEQUENTIAL or jpeg.bits != 8:
        if not jpeg.ended:  # These codings do not show how much is missing.
            raise refusals.partly_missing(page)
        if jpeg.usual:
            _small(jpeg.data)
        return jpeg
    small = _small(jpeg.data)
    grey = np.asarray(np.isin(small[:, -1], _MIDDLE_GREY).all(axis=1))
    if jpeg.ended and not grey[-1]:
        return jpeg
    end = _segments(jpeg.data)[1]
    changed = (small != _small(jpeg.data[:end].rstrip(b"\xff") + _NOISE + _END)).any(axis=(1, 2))
    if not changed.any():
        return jpeg
    height = jpeg.size[1]
    first = int(changed.argmax())
    while first and grey[first - 1]:
        first -= 1
    rows = first * _BLOCK
    if height - rows > max(MARGIN_SHARE * height, min(MARGIN_ROWS, height / 10)):
        raise refusals.partly_missing(page)
    repair = "a JPEG ended early, in the bottom margin, which was filled with the paper's colour"
    mended = tuple(each for each in jpeg.repairs if "end mark" not in each)
    return replace(jpeg, rows=rows, repairs=(*mended, repair))


def decode_jpeg(jpeg: Jpeg) -> Frame:
    """The pixels as they are stored, whatever the EXIF orientation."""
    if jpeg.bits != 8 or jpeg.coding == _LOSSLESS:
        import imagecodecs

        samples = np.atleast_3d(imagecodecs.jpeg8_decode(jpeg.data))
        return frame_from(widened(samples, jpeg.bits), "RGB", {})
    image = detached(open_jpeg(jpeg.data, _colours(jpeg)))
    if jpeg.channels == 4 and not jpeg.inverted:  # Pillow takes all CMYK for Adobe's.
        image = image.point(lambda level: 255 - level)
    if jpeg.rows is not None:
        paper = np.median(samples_of(image.reduce(_BLOCK)), axis=(0, 1))
        image.paste(tuple(map(int, paper)), (0, jpeg.rows, *image.size))
    return Frame(image)


def ends_in_grey(image: Image.Image) -> bool:
    """If not, no data was missing at the end of the JPEG that it was decoded from."""
    last = np.array(image.getpixel((image.width - 1, image.height - 1)))
    return bool((abs(last - _MIDDLE_GREY[1]) < _BLOCK).all())


def open_jpeg(data: bytes, colours: str = "") -> Image.Image:
    """Not yet decoded. `colours` overrules what the markers say of the stored channels."""
    image = JpegImagePlugin.JpegImageFile(io.BytesIO(data))
    image.decodermaxblock = len(data)  # libjpeg cannot pause in arithmetic coding.
    if colours:
        image.tile = [tile._replace(args=("RGB", colours)) for tile in image.tile]
    return image


def _colours(jpeg: Jpeg) -> str:
    """Where the markers disagree, the right reading is the one in which paper is not magenta."""
    if not (jpeg.said_rgb and jpeg.said_ycbcr):
        return ""
    return min(("RGB", "YCbCr"), key=lambda each: np.ptp(_small(jpeg.data, each), axis=2).mean())


def _small(data: bytes, colours: str = "") -> NDArray[Any]:
    """One pixel for each block."""
    image = open_jpeg(data, colours)
    image.draft(None, (1, 1))
    return samples_of(image)


def _segments(data: bytes) -> tuple[dict[int, int], int | None]:
    """Where the content of the first segment of each kind begins, and where the end mark does."""
    segments: dict[int, int] = {}
    offset = 2
    while marker := JPEG_MARKER.search(data, offset):
        kind, at = marker[0][1], marker.end() + 2
        if marker[0] == _END:
            return segments, marker.start()
        if {_ADOBE: b"Adobe", _JFIF: b"JFIF"}.get(kind, b"") in data[at : at + 5]:
            segments.setdefault(kind, at)
        offset = marker.end() + int.from_bytes(data[marker.end() : at])
    return segments, None

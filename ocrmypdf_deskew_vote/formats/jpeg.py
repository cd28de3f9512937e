"""JPEG data as scanners write it, in a file of its own or inside a PDF or a TIFF.

Its bytes are kept where every viewer draws them alike: Huffman coding, 8 bits, and grey, YCbCr or
CMYK. A height that is given only at the end, or a missing end mark, is mended in those bytes.
Anything else is decoded here.

libjpeg draws what it has no data for in middle grey, and does not fail. So the picture is decoded
at an eighth of its size, and if it ends in that grey, once more with noise in place of the end
mark. Grey that the scanner wrote stays as it is, and grey that was missing turns into noise.
Only the blocks that change are filled.
"""

import io
import random
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, JpegImagePlugin

from ocrmypdf_deskew_vote.formats import refusals
from ocrmypdf_deskew_vote.formats.frames import Frame, detached, frame_from, samples_of, widened
from ocrmypdf_deskew_vote.formats.kinds import JPEG_MARKER

MARGIN_SHARE = 0.02
"""A JPEG may lack this share of its height at the end: 6 mm of A4, where printers cannot print."""
MARGIN_ROWS = 32
"""A short picture may lack so many rows, up to a tenth of it: two rows of the largest blocks."""

_BLOCK = 8
_UNIT_ROWS = 96
"""This number of rows is a multiple of the height of any unit of blocks."""
_MIDDLE_GREY = (127, 128)
"""libjpeg draws missing data in these levels. The first is for CMYK, which is stored inverted."""
_END = b"\xff\xd9"
_LATE_HEIGHT, _JFIF, _ADOBE, _SCAN, _INTERVAL = 0xDC, 0xE0, 0xEE, 0xDA, 0xDD
_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_SEQUENTIAL, _HUFFMAN = (0xC0, 0xC1), (0xC0, 0xC1, 0xC2)
_LOSSLESS = 0xC3
_UNKNOWN_HEIGHTS = (0, 0xFFFF)
_NOISE = random.Random(0).randbytes(1024).replace(b"\xff", b"")
_RESTART = re.compile(rb"\xff[\xd0-\xd7]")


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
    """Whether its markers say YCbCr. Some say RGB too, and viewers differ in what they believe."""
    inverted: bool
    """Whether its levels are stored as a negative: in Adobe's CMYK, or where a TIFF says so."""
    repairs: tuple[str, ...] = ()
    ended: bool = True
    rows: int | None = None
    """The number of rows that are sound, or None if all are."""

    @property
    def usual(self) -> bool:
        """Whether its coding is one that every viewer knows."""
        return self.coding in _HUFFMAN and self.bits == 8

    @property
    def shows_what_is_missing(self) -> bool:
        """Whether its blocks come one after the other, so that the last ones go missing."""
        return self.coding in _SEQUENTIAL and self.bits == 8

    @property
    def embeddable(self) -> bool:
        return self.usual and not self.said_rgb and self.rows is None


class CarriedJpeg(NamedTuple):
    """A JPEG that goes into a PDF without being compressed again, and how it is to be shown."""

    jpeg: Jpeg
    info: dict[Any, Any]
    """The resolution as it is stored, and the colour profile, under Pillow's keys."""
    orientation: int
    """The EXIF orientation that shows it upright."""


def read_jpeg(data: bytes, height: int | None = None, overrule: bool = False) -> Jpeg:
    """Read and mend a JPEG's markers, decoding nothing.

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
    """Return the JPEG, with `rows` set if it lacks some in its bottom margin.

    Raises `ScanError` if it lacks more.
    """
    if not jpeg.shows_what_is_missing:
        if not jpeg.ended:
            raise refusals.partly_missing(page)
        if jpeg.usual:
            _small(jpeg.data)
        return jpeg
    rows, height = _sound_rows(jpeg), jpeg.size[1]
    if rows is None:
        return jpeg
    if height - rows > margin_of(height):
        raise refusals.partly_missing(page)
    repair = "a JPEG ended early, in its bottom margin, and what it lacks has the paper's colour"
    mended = tuple(each for each in jpeg.repairs if "end mark" not in each)
    return replace(jpeg, rows=rows, repairs=(*mended, repair))


def margin_of(height: int) -> float:
    """Return how many rows a picture of this height may lack at its bottom."""
    return max(MARGIN_SHARE * height, min(MARGIN_ROWS, height / 10))


def whole_rows(jpeg: Jpeg) -> int:
    """Return how many rows have data for every block, as far as the coding shows that."""
    if not jpeg.shows_what_is_missing:
        return jpeg.size[1] if jpeg.ended else 0
    rows = _sound_rows(jpeg)
    return jpeg.size[1] if rows is None else rows


def decode_jpeg(jpeg: Jpeg) -> Frame:
    """Decode the pixels as they are stored, whatever the EXIF orientation."""
    if jpeg.bits != 8 or jpeg.coding == _LOSSLESS:
        import imagecodecs

        samples = np.atleast_3d(imagecodecs.jpeg8_decode(jpeg.data))
        return frame_from(widened(samples, jpeg.bits), "RGB", {})
    image = detached(open_jpeg(jpeg.data, _colours(jpeg)))
    if jpeg.channels == 4 and not jpeg.inverted:  # Pillow takes all CMYK for Adobe's.
        image = image.point(lambda level: 255 - level)
    if jpeg.rows is not None:
        _fill(image, jpeg)
    return Frame(image)


def ends_in_grey(image: Image.Image) -> bool:
    """Whether the last pixel is about middle grey. If not, its JPEG lacked no data at the end."""
    last = np.array(image.getpixel((image.width - 1, image.height - 1)))
    return bool((abs(last - _MIDDLE_GREY[1]) < _BLOCK).all())


def open_jpeg(data: bytes, colours: str = "") -> JpegImagePlugin.JpegImageFile:
    """Open a JPEG with Pillow, without decoding it yet.

    `colours` overrules what the markers say of the stored channels.
    """
    image = JpegImagePlugin.JpegImageFile(io.BytesIO(data))
    image.decodermaxblock = len(data)  # libjpeg cannot pause in arithmetic coding.
    if colours:
        image.tile = [tile._replace(args=("RGB", colours)) for tile in image.tile]
    return image


def _sound_rows(jpeg: Jpeg) -> int | None:
    """Return the rows above the first missing block, or None if no block is missing."""
    small = _small(jpeg.data)
    if jpeg.ended and not np.isin(small[-1, -1], _MIDDLE_GREY).all():
        return None
    changed = np.any([(small != _small(noisy)).any(axis=(1, 2)) for noisy in _noisy(jpeg)], axis=0)
    return int(changed.argmax()) * _BLOCK if changed.any() else None


def _noisy(jpeg: Jpeg) -> Iterator[bytes]:
    """Yield the JPEG with noise at the end, also behind the restart marker that may be due."""
    segments, end = _segments(jpeg.data)
    data = jpeg.data[:end].rstrip(b"\xff")
    yield data + _NOISE + _END
    if _INTERVAL in segments:
        passed = _RESTART.findall(data, segments[_SCAN])
        due = 0xD0 + (passed[-1][1] + 1) % 8 if passed else 0xD0
        yield data + bytes((0xFF, due)) + _NOISE + _END


def _fill(image: Image.Image, jpeg: Jpeg) -> None:
    """Give the paper's colour to the blocks that have no data.

    Data may stop between a block's brightness and its colour. Such a block keeps its print.
    """
    top = (jpeg.rows or 0) // _UNIT_ROWS * _UNIT_ROWS
    bright, coloured = (
        [_rows_from(top, data, grey) for data in (jpeg.data, *_noisy(jpeg))]
        for grey in (True, False)
    )
    missing = _blocks(np.not_equal(bright[0], bright[1:]).any(axis=0))
    # Colour is smoothed across the rim of a block, so a sound one changes there too.
    changed = missing | _blocks(np.not_equal(coloured[0], coloured[1:]).any(axis=0), rim=1)
    # The noise soon runs out, and the blocks behind it are plain grey each time.
    unit = _unit_of_each_block(jpeg, changed.shape)
    behind = unit >= unit[changed].min(initial=unit.max())
    missing |= behind & ~_blocks(~np.isin(bright[0], _MIDDLE_GREY))

    paper = tuple(map(int, np.median(samples_of(image.reduce(_BLOCK)), axis=(0, 1))))
    box = (0, top, *image.size)
    if image.mode == "RGB":
        image.paste(Image.fromarray(bright[0][..., 0]), box, _mask(changed, box))
    image.paste(paper, box, _mask(missing, box))


def _rows_from(top: int, data: bytes, grey: bool) -> NDArray[Any]:
    image = open_jpeg(data)
    if grey:
        image.draft("L", None)
    return samples_of(image)[top:].copy()


def _blocks(marked: NDArray[np.bool_], rim: int = 0) -> NDArray[np.bool_]:
    """Return which blocks have a marked sample inside their rim."""
    rows, columns = (-side % _BLOCK for side in marked.shape[:2])
    whole = np.pad(marked.any(axis=2), ((0, rows), (0, columns)))
    inside = slice(rim, _BLOCK - rim)
    blocks = whole.reshape(len(whole) // _BLOCK, _BLOCK, -1, _BLOCK)[:, inside, :, inside]
    return np.asarray(blocks.any(axis=(1, 3)))


def _unit_of_each_block(jpeg: Jpeg, shape: tuple[int, ...]) -> NDArray[np.intp]:
    """Number the blocks as they are stored: in units of several that share their colour."""
    factors = [layer[1:3] for layer in open_jpeg(jpeg.data).layer]
    across, down = np.max(factors, axis=0) if len(factors) > 1 else (1, 1)
    row, column = np.indices(shape)
    return np.asarray(row // down * shape[1] + column // across)


def _mask(blocks: NDArray[np.bool_], box: tuple[int, int, int, int]) -> Image.Image:
    pixels = blocks.repeat(_BLOCK, axis=0).repeat(_BLOCK, axis=1)
    return Image.fromarray(pixels[: box[3] - box[1], : box[2]])


def _colours(jpeg: Jpeg) -> str:
    """Return "RGB" or "YCbCr" if the markers disagree on the stored colours, and else "".

    The right reading is the one in which paper is not magenta.
    """
    if not (jpeg.said_rgb and jpeg.said_ycbcr):
        return ""
    return min(("RGB", "YCbCr"), key=lambda each: np.ptp(_small(jpeg.data, each), axis=2).mean())


def _small(data: bytes, colours: str = "") -> NDArray[Any]:
    """Decode a JPEG at an eighth of its size, which gives one pixel for each block."""
    image = open_jpeg(data, colours)
    image.draft(None, (1, 1))
    return samples_of(image)


def _segments(data: bytes) -> tuple[dict[int, int], int | None]:
    """Return where the content of each kind's first segment begins, and where the end mark is."""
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

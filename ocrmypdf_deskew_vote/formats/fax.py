"""How many rows CCITT fax data holds. Decoders make up the rows that it lacks, and do not fail.

Group 3 has a mark before each row, so the marks are counted. Group 4 has none. Its data is decoded
twice, with different codes in place of its end mark, and the rows that differ were not in it.
"""

import io
import struct

import numpy as np
from numpy.typing import NDArray
from PIL.TiffImagePlugin import TiffImageFile

from ocrmypdf_deskew_vote.formats.limits import without_pillows_limit

_MARK_ZEROS = 11
"""A mark is at least so many zeros and a one. No codes for pixels hold such a run."""
_SAME_ROW = b"\xff"
"""This byte is eight times the code for a change of colour just where the row above has one."""
_STRIPES = bytes((0b00101111, 0b10010111, 0b11001011, 0b11100101, 0b11110010, 0b11111111))
"""These bytes are codes for short runs of white and black."""


def group3_rows(data: bytes) -> int | None:
    """Count the rows that begin with a mark. Data without marks gives None."""
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    starts, ends = _marks(bits)
    if not len(starts):
        return None
    # The page ends in marks with nothing between them, or just the bit that tells a row's coding.
    ones = np.append(0, np.cumsum(bits, dtype=np.int32))
    following = np.append(starts[1:], len(bits))
    filled = (ones[following] - ones[ends] > 1) | (
        ones[following] > ones[np.minimum(ends + 1, len(bits))]
    )
    return int(filled.sum()) + bool(ones[starts[0]])


def group4_rows(data: bytes, width: int, most: int) -> int:
    """Count the whole rows in Group 4 data, up to `most`."""
    bits = np.unpackbits(np.frombuffer(data.rstrip(b"\0"), np.uint8))
    starts, _ = _marks(bits)
    coded = bits[: starts[0]] if len(starts) else bits
    one, other = (
        _decoded(np.append(coded, np.unpackbits(np.frombuffer(tail, np.uint8))), width, most)
        for tail in (_SAME_ROW * width, _STRIPES * width)
    )
    differing = np.flatnonzero((one != other).any(axis=1))
    return int(differing[0]) if len(differing) else most


def _marks(bits: NDArray[np.uint8]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the first bit of each mark, and the bit after its last."""
    ones = np.flatnonzero(bits)
    ends = ones[np.diff(ones, prepend=-1) > _MARK_ZEROS] + 1
    return ends - _MARK_ZEROS - 1, ends


def _decoded(bits: NDArray[np.uint8], width: int, rows: int) -> NDArray[np.uint8]:
    """Have libtiff decode these bits, as the one strip of a TIFF."""
    data = np.packbits(bits).tobytes()
    tags = {256: width, 257: rows, 258: 1, 259: 4, 262: 0, 273: 8, 278: rows, 279: len(data)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    header = b"II*\0" + struct.pack("<I", 8 + len(data))
    tiff = header + data + struct.pack("<H", len(tags)) + entries + bytes(4)
    with TiffImageFile(io.BytesIO(tiff)) as image:
        with without_pillows_limit():
            image.load_prepare()
        return np.asarray(image).view(np.uint8)

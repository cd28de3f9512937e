"""A PNG without compression, for a picture that is read once.

Compressing a grainy scan takes about as long as reading its text, and even at level 0 Pillow
tries every filter on every row.
"""

import struct
import zlib
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_INCH = 0.0254
"""Metres."""
_BAND_ROWS = 64
"""Few enough to stay in the processor's cache."""


def write_plain_png(path: Path, grey: Grey, dpi: tuple[float, float], *, one_bit: bool) -> None:
    height, width = grey.shape
    packer = zlib.compressobj(0)
    with path.open("wb") as file:
        file.write(_SIGNATURE)
        _chunk(file, b"IHDR", struct.pack(">2I5B", width, height, 1 if one_bit else 8, 0, 0, 0, 0))
        _chunk(file, b"pHYs", struct.pack(">2IB", *(round(each / _INCH) for each in dpi), 1))
        for top in range(0, height, _BAND_ROWS):
            band = grey[top : top + _BAND_ROWS]
            samples = np.packbits(band > 127, axis=1) if one_bit else band
            rows = np.zeros((len(band), samples.shape[1] + 1), np.uint8)
            rows[:, 1:] = samples  # Each row starts with 0, for "no filter".
            _chunk(file, b"IDAT", packer.compress(rows.data))
        _chunk(file, b"IDAT", packer.flush())
        _chunk(file, b"IEND", b"")


def _chunk(file: BinaryIO, name: bytes, data: bytes) -> None:
    checksum = zlib.crc32(data, zlib.crc32(name))
    file.writelines([struct.pack(">I", len(data)), name, data, struct.pack(">I", checksum)])

"""A PNG without compression, for a picture that is read once.

Compressing a grainy scan takes about as long as reading its text, and even at level 0 Pillow
tries every filter on every row.
"""

import struct
import zlib
from pathlib import Path

import numpy as np

from ocrmypdf_deskew_vote.page.pixels import Grey

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_INCH = 0.0254
"""Metres."""


def write_plain_png(path: Path, grey: Grey, dpi: tuple[float, float], *, one_bit: bool) -> None:
    height, width = grey.shape
    samples = np.packbits(grey > 127, axis=1) if one_bit else grey
    rows = np.pad(samples, ((0, 0), (1, 0)))  # Each starts with 0, for "no filter".
    chunks = {
        b"IHDR": struct.pack(">2I5B", width, height, 1 if one_bit else 8, 0, 0, 0, 0),
        b"pHYs": struct.pack(">2IB", *(round(each / _INCH) for each in dpi), 1),
        b"IDAT": zlib.compress(np.ascontiguousarray(rows).data, 0),
        b"IEND": b"",
    }
    with path.open("wb") as file:
        file.write(_SIGNATURE)
        for name, data in chunks.items():
            checksum = zlib.crc32(data, zlib.crc32(name))
            file.writelines([struct.pack(">I", len(data)), name, data, struct.pack(">I", checksum)])

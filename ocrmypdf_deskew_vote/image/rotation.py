"""Quarter turns of images, without loss."""

import struct

from PIL import ExifTags, Image

from ocrmypdf_deskew_vote.formats.frames import Frame, orientation_of, transposed
from ocrmypdf_deskew_vote.formats.jpeg import open_jpeg
from ocrmypdf_deskew_vote.model.geometry import Affine

_CYCLES = ((1, 6, 3, 8), (2, 7, 4, 5))
"""EXIF orientations, each a quarter turn clockwise from the one before. The second are mirrored."""
_JFIF, _EXIF = b"\xff\xe0", b"\xff\xe1"
_EXIF_NAME = b"Exif\0\0"
_SHORT = 3


def rotated(frame: Frame, rotation: int) -> Frame:
    return transposed(frame, _CYCLES[0][rotation // 90])


def rotation_matrix(size: tuple[int, int], rotation: int) -> Affine:
    """The map from the pixels of an image of that size to those of the rotated one."""
    matrix = Affine()
    for _ in range(rotation // 90):
        matrix, size = matrix @ Affine(0, 1, -1, 0, size[1], 0), size[::-1]
    return matrix


def rotated_jpeg(data: bytes, rotation: int) -> bytes:
    """Rotate a JPEG by its EXIF orientation, since turned pixels would be compressed again."""
    image = open_jpeg(data)
    before = orientation_of(image)
    cycle = next(each for each in _CYCLES if before in each)
    orientation = cycle[(cycle.index(before) + rotation // 90) % 4]
    old = image.info.get("exif", b"")
    if old and (new := _with_orientation(old, orientation)):
        return data.replace(old, new, 1)
    try:
        exif = image.getexif()
        exif[ExifTags.Base.Orientation] = orientation
        segment = _segment(exif.tobytes())
    except Exception:  # The old EXIF data is broken, or leaves no room.
        exif = Image.Exif()
        exif[ExifTags.Base.Orientation] = orientation
        segment = _segment(exif.tobytes())
    if old and len(old) < 0xFFFE:
        data = data.replace(_segment(old), b"", 1)
    at = 4 + int.from_bytes(data[4:6]) if data[2:4] == _JFIF else 2
    return data[:at] + segment + data[at:]


def _with_orientation(exif: bytes, orientation: int) -> bytes | None:
    """Set the orientation in place, keeping a camera's thumbnail and notes; None if it has none."""
    head = exif[len(_EXIF_NAME) :]
    order = "<" if head.startswith(b"II") else ">"
    entry = struct.pack(f"{order}HHI", ExifTags.Base.Orientation, _SHORT, 1)
    if len(head) < 8:
        return None
    start = len(_EXIF_NAME) + struct.unpack_from(f"{order}I", head, 4)[0] + 2
    count = int.from_bytes(exif[start - 2 : start], "little" if order == "<" else "big")
    for at in range(start, min(start + 12 * count, len(exif) - 11), 12):
        if exif[at : at + 8] == entry:
            return exif[: at + 8] + struct.pack(f"{order}H", orientation) + exif[at + 10 :]
    return None


def _segment(exif: bytes) -> bytes:
    return _EXIF + struct.pack(">H", len(exif) + 2) + exif

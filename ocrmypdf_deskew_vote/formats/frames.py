"""One decoded page of an image file."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageOps

TRANSPOSES = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
"""For each EXIF orientation, the turn or flip that shows the stored pixels upright."""
RESOLUTION_KEYS = ("dpi", "resolution", "aspect", "jfif_density")
"""Pillow's names for a pair of resolutions, across and down. Only the first has a unit."""


@dataclass(frozen=True)
class Frame:
    image: Image.Image
    deep: NDArray[Any] | None = None
    """The samples of a page in 16-bit colour. `image` has the same channels, cut to 8 bits."""


def frame_from(samples: NDArray[Any], mode: str, info: dict[Any, Any]) -> Frame:
    """Make a frame of an array.

    `samples` are rows, columns and the channels of `mode`, each from 0 to its type's top.
    """
    deep = None
    if samples.shape[2] == 1:
        image = Image.fromarray(samples[..., 0])
    else:
        if samples.dtype == np.uint16:
            deep, mode = (samples[..., [0, 0, 0, 1]], "RGBA") if mode == "LA" else (samples, mode)
            samples = (deep >> 8).astype(np.uint8)
        image = Image.frombytes(mode, (samples.shape[1], samples.shape[0]), samples.tobytes())
    image.info = dict(info)
    return Frame(image, deep)


def samples_of(image: Image.Image) -> NDArray[Any]:
    return np.atleast_3d(np.asarray(image))


def widened(samples: NDArray[Any], bits: int) -> NDArray[Any]:
    """Spread samples of any number of bits up to 16 over the whole range of 8 or 16 bits."""
    if bits in (8, 16):
        return samples
    kind = np.uint8 if bits < 8 else np.uint16
    levels = np.linspace(0, np.iinfo(kind).max, 1 << bits).round().astype(kind)
    return np.asarray(levels[samples.astype(kind, copy=False)])


def orientation_of(image: Image.Image) -> int:
    try:
        # A PNG's own method would decode all pixels, to look for EXIF data behind them.
        orientation = int(Image.Image.getexif(image).get(ExifTags.Base.Orientation, 1))
    except Exception:  # Broken EXIF data is common, and viewers show the pixels as stored.
        return 1
    return orientation if orientation in TRANSPOSES else 1


def transposed(frame: Frame, orientation: int) -> Frame:
    """Turn or mirror a frame without loss, as that EXIF orientation asks."""
    if orientation not in TRANSPOSES:
        return frame
    image, deep = frame.image.transpose(TRANSPOSES[orientation]), frame.deep
    if orientation > 4:
        swap_resolutions(image)
    if deep is not None:
        deep = deep.swapaxes(0, 1) if orientation > 4 else deep
        down = -1 if orientation in (3, 4, 7, 8) else 1
        deep = deep[::down, :: -1 if orientation in (2, 3, 6, 7) else 1]
    return Frame(image, deep)


def upright(frame: Frame, orientation: int | None = None) -> Frame:
    """Turn a frame as a viewer shows it, and take the orientation out of its EXIF and XMP data."""
    orientation = orientation or orientation_of(frame.image)
    if orientation == 1:
        return frame
    stand_in = Image.new("1", (1, 1))
    stand_in.info = dict(frame.image.info)
    try:
        ImageOps.exif_transpose(stand_in, in_place=True)
    except Exception:  # Pillow reads some EXIF data that it cannot write again.
        stand_in.info.pop("exif", None)
    frame.image.info = stand_in.info
    return transposed(frame, orientation)


def swap_resolutions(image: Image.Image) -> None:
    image.info |= {key: image.info[key][::-1] for key in RESOLUTION_KEYS if key in image.info}


def detached(image: Image.Image) -> Image.Image:
    """Decode an image, and return its pixels, not copied, in one that no longer knows its file."""
    image.load()
    return image._new(image.im)

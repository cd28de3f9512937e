"""The frames of an image file, upright and in their full depth."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageOps, TiffImagePlugin

from ocrmypdf_deskew_vote.errors import DeskewError
from ocrmypdf_deskew_vote.page.pixels import check_size, decode, open_image

_ONE_PAGE_FORMATS = ("MPO", "PSD")
"""Their further frames are previews, gain maps or layers."""


@dataclass(frozen=True)
class Frame:
    image: Image.Image
    deep: NDArray[Any] | None = None
    """16-bit colour, as RGB or RGBA. Pillow holds only the top 8 bits of it."""


def describe(path: Path) -> tuple[str, int]:
    """The file's format, and how many pages it has."""
    with open_image(path) as image:
        return ("JPEG" if image.format == "MPO" else str(image.format)), _count(image, path)


def frames(path: Path, *, deep: bool = False) -> Iterator[Frame]:
    with open_image(path) as image:
        for index in range(_count(image, path)):
            try:
                image.seek(index)
                check_size(*image.size, str(path))
                wanted = deep and _is_deep_colour(image)
                frame = Frame(upright(image), _deep_colour(path, index, image) if wanted else None)
            except (DeskewError, MemoryError):
                raise
            except Exception as error:  # Pillow's decoders raise all kinds on damaged data.
                raise DeskewError(f"{path}: damaged or cut short: {error}") from error
            yield frame


def upright(image: Image.Image) -> Image.Image:
    """A copy as a viewer shows it, without the orientation tag."""
    # Before loading, because Pillow turns a TIFF as it decodes it and then drops the tag.
    sideways = image.getexif().get(ExifTags.Base.Orientation) in (5, 6, 7, 8)
    decode(image)
    copy = ImageOps.exif_transpose(image)
    if sideways and "dpi" in copy.info:
        copy.info["dpi"] = copy.info["dpi"][::-1]
    if isinstance(image, TiffImagePlugin.TiffImageFile):
        # Pillow carries these over from an earlier frame, or makes them up.
        for key, tag in (("icc_profile", "InterColorProfile"), ("dpi", "XResolution")):
            if ExifTags.Base[tag] not in image.tag_v2:
                copy.info.pop(key, None)
    return copy


def _count(image: Image.Image, path: Path) -> int:
    try:
        return 1 if image.format in _ONE_PAGE_FORMATS else int(getattr(image, "n_frames", 1))
    except Exception as error:  # As in `frames`.
        raise DeskewError(f"{path}: damaged or cut short: {error}") from error


def _is_deep_colour(image: Image.Image) -> bool:
    if image.mode not in ("RGB", "RGBA", "CMYK"):
        return False
    if isinstance(image, TiffImagePlugin.TiffImageFile):
        return 16 in image.tag_v2.get(TiffImagePlugin.BITSPERSAMPLE, ())
    return any(";16B" in str(tile.args) for tile in getattr(image, "tile", ()))


def _deep_colour(path: Path, index: int, image: Image.Image) -> NDArray[Any]:
    if image.mode != "CMYK":
        data = np.fromfile(path, np.uint8)
        _, pages = cv2.imdecodemulti(data, cv2.IMREAD_UNCHANGED, range=(index, index + 1))
        if pages and pages[0].dtype == np.uint16:
            pixels = pages[0][..., [2, 1, 0, 3][: pages[0].shape[2]]]
            return _oriented(pixels, image.getexif().get(ExifTags.Base.Orientation, 1))
    raise DeskewError(f"{path}: this 16-bit {image.mode} image cannot be turned in its full depth")


def _oriented(pixels: NDArray[Any], orientation: int) -> NDArray[Any]:
    """For a PNG. OpenCV has turned a TIFF already, and Pillow has dropped its tag."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    down = -1 if orientation in (3, 4, 7, 8) else 1
    across = -1 if orientation in (2, 3, 6, 7) else 1
    return pixels[::down, ::across]

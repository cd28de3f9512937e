"""Whatever a caller hands over, as one 8-bit grey array the way a reader would see it."""

import math
import os
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image, TiffImagePlugin

from ocrmypdf_deskew_vote.formats.frames import RESOLUTION_KEYS, TRANSPOSES, orientation_of
from ocrmypdf_deskew_vote.formats.images import first_page
from ocrmypdf_deskew_vote.formats.limits import MAX_PIXELS as MAX_PIXELS
from ocrmypdf_deskew_vote.model.errors import DeskewError

Grey = NDArray[np.uint8]
Floats = NDArray[np.floating[Any]]
Source = NDArray[Any] | Image.Image | str | os.PathLike[str]

BAND_PIXELS = 2_000_000
"""How much of a deep or colour array is converted at once, to keep the float copies small."""
WHITES = (1, 255, 1023, 4095, 16383, 65535)
"""The usual values of white. Scaling by these, not by the maximum, keeps a blank sheet blank."""
OVERSHOOT = 1.5
"""The factor by which floats may lie above white, as resampling leaves them."""
ASPECT_RANGE = (1.02, 4.5)
"""The ratios of the two resolutions that are corrected: below is rounding, above a wrong tag."""


def to_grey(image: Source) -> Grey:
    """Return a 2-D array with square pixels. It may share memory with an array passed in."""
    if isinstance(image, np.ndarray):
        return _from_array(np.asarray(image))
    if isinstance(image, Image.Image):
        return _from_pillow(image)
    if isinstance(image, str | os.PathLike):
        return _from_pillow(first_page(Path(image)))
    raise DeskewError(
        f"an image is a NumPy array, a Pillow image or a path, not {type(image).__name__}"
    )


def decode(image: Image.Image) -> None:
    """Load the pixels.

    Pillow maps an uncompressed file into memory if it knows its name, and then scrambles a TIFF
    that lies on its side. So the name is hidden from it.
    """
    if not (isinstance(image, TiffImagePlugin.TiffImageFile) and orientation_of(image) >= 5):
        image.load()
        return
    name, image.filename = image.filename, ""
    try:
        image.load()
    finally:
        image.filename = name


def check_size(width: int, height: int, name: str = "the image") -> None:
    if width * height > MAX_PIXELS:
        raise DeskewError(
            f"{name}: {width}×{height} pixels is past the limit of {MAX_PIXELS:,}; "
            "scan it at a lower resolution"
        )
    if width * height == 0:
        raise DeskewError(f"{name}: is empty, {width}×{height} pixels")


def _from_pillow(image: Image.Image) -> Grey:
    name = os.fsdecode(getattr(image, "filename", "") or "the image")
    check_size(*image.size, name)
    aspect = _aspect(image)
    # Pillow turns a TIFF upright as it decodes it, and drops the tag but keeps the resolutions.
    sideways = isinstance(image, TiffImagePlugin.TiffImageFile) and orientation_of(image) >= 5
    try:
        decode(image)
        grey = _from_array(np.asarray(_plain_mode(image)))
    except (DeskewError, MemoryError):
        raise
    except Exception as error:  # Pillow's decoders raise all kinds on damaged data.
        raise DeskewError(f"{name}: damaged or cut short: {error}") from error
    grey = _square_pixels(grey, 1 / aspect if sideways else aspect)
    transpose = TRANSPOSES.get(orientation_of(image))
    return grey if transpose is None else np.asarray(Image.fromarray(grey).transpose(transpose))


def _plain_mode(image: Image.Image) -> Image.Image:
    """The image as grey, with its alpha or its depth where it has one."""
    if image.mode.startswith(("I", "F")):
        return image
    if image.mode in ("LAB", "HSV"):
        return image.getchannel("L" if image.mode == "LAB" else "V")
    if image.has_transparency_data:
        return image.convert("LA" if image.mode in ("LA", "La") else "RGBA").convert("LA")
    return image if image.mode == "L" else image.convert("L")


def _aspect(image: Image.Image) -> float:
    """How much taller than wide one pixel is."""
    try:
        across, down = next(image.info[key] for key in RESOLUTION_KEYS if key in image.info)
        aspect = float(across) / float(down)
    except (StopIteration, TypeError, ValueError, ZeroDivisionError):
        return 1.0
    low, high = ASPECT_RANGE
    return aspect if aspect > 0 and low < max(aspect, 1 / aspect) < high else 1.0


def _square_pixels(grey: Grey, aspect: float) -> Grey:
    if aspect == 1:
        return grey
    height, width = grey.shape
    size = (width, round(height * aspect)) if aspect > 1 else (round(width / aspect), height)
    return np.asarray(cv2.resize(grey, size, interpolation=cv2.INTER_LINEAR), np.uint8)


def _from_array(array: NDArray[Any]) -> Grey:
    if array.dtype.kind not in "buif":
        raise DeskewError(f"an image holds booleans, integers or floats, not {array.dtype}")
    if array.ndim not in (2, 3) or (array.ndim == 3 and not 1 <= array.shape[2] <= 4):
        raise DeskewError(
            f"an image has the shape (height, width) or (height, width, 1 to 4), not {array.shape}"
        )
    check_size(array.shape[1], array.shape[0])
    if array.ndim == 2:
        return _to_bytes(array)
    planes = [array[..., index] for index in range(array.shape[2])]
    grey = _to_bytes(planes[0]) if len(planes) < 3 else _mix(_to_bytes(array[..., :3]))
    return _over_white(grey, _to_bytes(planes[-1])) if len(planes) in (2, 4) else grey


def _mix(colour: Grey) -> Grey:
    """Mix colour to grey. Red and blue weigh the same, since an array may be RGB or BGR."""
    mixed = cv2.transform(colour, np.array([[0.25, 0.5, 0.25]]))
    return np.asarray(mixed, np.uint8).reshape(colour.shape[:2])


def _over_white(grey: Grey, alpha: Grey) -> Grey:
    if alpha.min() == alpha.max():  # It is padding, or the unused black of CMYK.
        return grey
    return ~np.asarray(cv2.multiply(~grey, alpha, scale=1 / 255), np.uint8).reshape(grey.shape)


def _to_bytes(array: NDArray[Any]) -> Grey:
    """Scale any depth to 0..255. What is not a number becomes white."""
    if array.dtype == np.uint8 and (array[0].max() > 1 or array.max() > 1):
        return np.ascontiguousarray(array)
    if array.dtype.kind == "b":
        return np.where(array, np.uint8(255), np.uint8(0))
    step = max(1, BAND_PIXELS // array[0].size)
    bands = [slice(top, top + step) for top in range(0, len(array), step)]
    black, white = _black_and_white([array[band] for band in bands])
    out = np.empty(array.shape, np.uint8)
    for band in bands:
        shares = (array[band].astype(np.float64) / 2 - black / 2) / (white / 2 - black / 2)
        out[band] = np.rint(255 * np.nan_to_num(shares, nan=1.0).clip(0, 1))
    return out


def _black_and_white(bands: list[NDArray[Any]]) -> tuple[float, float]:
    low, high = math.inf, -math.inf
    for band in bands:
        finite = band[np.isfinite(band)] if band.dtype.kind == "f" else band
        if finite.size:
            low, high = min(low, float(finite.min())), max(high, float(finite.max()))
    if not low < high:
        return 0.0, max(1.0, high)
    slack = OVERSHOOT if bands[0].dtype.kind == "f" else 1.0
    white = next((white for white in WHITES if high <= white * slack), high)
    return (low, high) if low < -white * (slack - 1) else (0.0, float(white))

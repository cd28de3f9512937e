"""Resampling pixels through a matrix, in their own depth, onto paper of their own colour."""

from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ocrmypdf_deskew_vote.model.geometry import Affine

PAPER_SAMPLES = 200
"""About how many pixels are sampled along each side. Their median is the paper's colour."""
_NATIVE = (np.uint8, np.uint16, np.int16, np.float32, np.float64)


class Warp(NamedTuple):
    matrix: Affine
    """The map from old pixels to new, measured from the top left corner of the image."""
    size: tuple[int, int]


def warp_array(pixels: NDArray[Any], warp: Warp) -> NDArray[Any]:
    if pixels.dtype == np.bool_:
        # Smooth and then threshold: the nearest neighbour would fray every edge.
        return np.asarray(_resample(pixels * np.uint8(255), warp) >= 128)
    if pixels.dtype.kind == "f":
        moved = _resample(pixels if pixels.dtype in _NATIVE else pixels.astype(np.float32), warp)
    else:
        moved = _resample(pixels if pixels.dtype in _NATIVE else pixels.astype(np.float64), warp)
        moved = np.rint(moved) if moved.dtype.kind == "f" else moved
    # A cubic kernel overshoots at edges.
    return moved.clip(np.nanmin(pixels), np.nanmax(pixels)).astype(pixels.dtype, copy=False)


def warp_image(image: Image.Image, warp: Warp) -> Image.Image:
    if image.mode in ("P", "PA"):
        turned = _warp_indexed(image, warp)
    elif image.mode == "1":
        turned = Image.fromarray(warp_array(np.asarray(image), warp))
    elif image.mode == "LAB":  # Its raw bytes are signed, its bands are not.
        turned = Image.merge("LAB", [warp_image(band, warp) for band in image.split()])
    else:
        pixels = warp_array(np.asarray(image), warp)
        turned = Image.frombytes(image.mode, warp.size, pixels.tobytes())
    turned.info = dict(image.info)
    return turned


def _warp_indexed(image: Image.Image, warp: Warp) -> Image.Image:
    palette = image.getpalette() or []
    if image.has_transparency_data:
        # An index cannot be blended, and a colour does not tell which index is transparent.
        paper: Any = max(image.getcolors(2**16) or [(0, 0)])[1]
        a, b, c, d, e, f = warp.matrix.inverse()
        return image.transform(
            warp.size, Image.Transform.AFFINE, (a, c, e, b, d, f), fillcolor=paper
        )
    colours = Image.new("P", (1, 1))
    colours.putpalette(palette)
    smooth = warp_image(image.convert("RGB"), warp)
    return smooth.quantize(palette=colours, dither=Image.Dither.NONE)


def _resample(pixels: NDArray[Any], warp: Warp) -> NDArray[Any]:
    height, width = pixels.shape[:2]
    sample = pixels[:: max(1, height // PAPER_SAMPLES), :: max(1, width // PAPER_SAMPLES)]
    paper = np.nanmedian(sample.reshape(sample.shape[0] * sample.shape[1], -1), axis=0)
    # OpenCV measures from the middle of the first pixel.
    a, b, c, d, e, f = Affine.shift(0.5, 0.5) @ warp.matrix @ Affine.shift(-0.5, -0.5)
    moved = cv2.warpAffine(
        np.ascontiguousarray(pixels),
        np.array([[a, c, e], [b, d, f]]),
        warp.size,
        flags=cv2.INTER_CUBIC,
        borderValue=paper.tolist(),
    )
    return moved.reshape(warp.size[::-1] + pixels.shape[2:])

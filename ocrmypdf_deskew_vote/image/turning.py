"""Turning one frame of an image."""

import math

import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.formats.frames import Frame
from ocrmypdf_deskew_vote.image.rotation import rotated
from ocrmypdf_deskew_vote.image.warp import Warp, warp_array, warp_image
from ocrmypdf_deskew_vote.model.geometry import Affine, Box
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.vision.canvas.placement import place_scan


def turned(frame: Frame, warp: Warp | None, rotation: int) -> Frame:
    """Return the frame after the warp, if there is one, and then the clockwise quarter turn."""
    if warp and frame.deep is not None:
        frame = Frame(frame.image, warp_array(frame.deep, warp))
    elif warp:
        frame = Frame(warp_image(frame.image, warp))
    return rotated(frame, rotation)


def warp_for(
    size: tuple[int, int], grey: NDArray[np.uint8], skew: float, settings: Settings
) -> Warp | None:
    """Return how an image of this size is turned, or None if it stays as it is.

    The turn is planned on `grey`, whose pixels are square even where a fax's are not.
    """
    page = Box(0, 0, grey.shape[1], grey.shape[0])
    across, down = page.width / size[0], page.height / size[1]
    placement = place_scan(grey, page, skew, settings.canvas)
    if placement is None:
        return None
    matrix, box = placement.at_origin()

    def to_page(height: float) -> Affine:
        return Affine(across, 0, 0, -down, 0, height)

    # Rounded first, so that a side that has not changed does not gain a pixel.
    width, height = (math.ceil(round(side, 3)) for side in (box.width / across, box.height / down))
    matrix = to_page(page.height) @ matrix @ to_page(box.height).inverse()
    if not skew:  # A crop by whole pixels resamples nothing.
        matrix = Affine.shift(round(matrix.e), round(matrix.f))
    return Warp(matrix, (width, height))

"""How large the things on a page are, when the file may not say or may be wrong."""

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

MM_PER_INCH = 25.4
USUAL_INCHES = 11.3
"""The long side of an office sheet: between Letter and A4."""
RECEIPT_INCHES = 3.1
"""The width of a till roll, which may have any length."""
LOWEST_TRUE_DPI = 97
"""The lowest resolution taken on trust. Cameras and programs write 72 or 96 if they don't know."""
TRUE_INCHES = (2.0, 20.0)
"""The range of the short side of what an office scanner takes, from a card to A3 askew."""


def likely_dpi(grey: Grey, dpi: float | None) -> float:
    """`dpi` if it can be believed, or else that at which the picture is an office sheet."""
    usual: float = min(max(grey.shape) / USUAL_INCHES, min(grey.shape) / RECEIPT_INCHES)
    if dpi is None or not dpi > 0:
        return usual
    believable = TRUE_INCHES[0] <= min(grey.shape) / dpi <= TRUE_INCHES[1]
    return dpi if believable and dpi >= min(LOWEST_TRUE_DPI, 0.75 * usual) else usual


def reduce(grey: Grey, factor: int) -> Grey:
    """Shrink by a whole `factor`, averaging squares. OpenCV does that far faster than odd sizes."""
    factor = min(factor, *grey.shape)
    if factor <= 1:
        return grey
    if factor > 2 and factor % 2 == 0:  # Halving is four times quicker again.
        return reduce(reduce(grey, 2), factor // 2)
    height, width = (side // factor for side in grey.shape)
    whole = grey[: height * factor, : width * factor]
    return np.asarray(cv2.resize(whole, (width, height), interpolation=cv2.INTER_AREA), np.uint8)


def cut_out(
    grey: Grey, centre: tuple[float, float], angle: float, size: tuple[int, int], zoom: float = 1.0
) -> Grey:
    """A level copy of the rectangle whose width points `angle` radians clockwise from the x axis.

    `size` is the copy's width and height. What lies outside the picture is white.
    """
    cos, sin = np.cos(angle) / zoom, np.sin(angle) / zoom
    turn = np.array([[cos, -sin], [sin, cos]])
    shift = np.array(centre) - turn @ ((np.array(size) - 1) / 2)
    flags = cv2.WARP_INVERSE_MAP | (cv2.INTER_CUBIC if zoom > 1 else cv2.INTER_LINEAR)
    matrix = np.column_stack([turn, shift])
    return np.asarray(cv2.warpAffine(grey, matrix, size, flags=flags, borderValue=255), np.uint8)


def square(side: float) -> Grey:
    """A kernel for morphology. Its side is odd, so that it shifts nothing."""
    return np.ones((2 * max(1, int(side / 2)) + 1,) * 2, np.uint8)

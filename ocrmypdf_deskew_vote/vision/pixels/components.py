"""The connected parts of a mask."""

import cv2
import numpy as np
from numpy.typing import NDArray


def components(mask: NDArray[np.bool_ | np.uint8]) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Return each pixel's label, and for each label its left, top, width, height and area.

    The background has the label 0. OpenCV's default method takes over twice as long on a page.
    """
    _, labels, stats, _ = cv2.connectedComponentsWithStatsWithAlgorithm(
        mask.view(np.uint8), 8, cv2.CV_32S, cv2.CCL_BBDT
    )
    return np.asarray(labels, np.int32), np.asarray(stats, np.int32)

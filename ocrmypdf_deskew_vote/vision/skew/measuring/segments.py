"""Straight pieces of the ink's outline, for the detectors that work on line segments."""

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats
from ocrmypdf_deskew_vote.vision.pixels.prepare import Page
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import fold_all

BLUR = 1.3
"""The blur's sigma, in pixels at half size. It gives a word's outline a straight top and foot."""
EDGE_LEVELS = (50, 150)
"""Canny's two thresholds, on the Sobel gradient of full ink."""
THETA = np.pi / 360
"""The Hough transform's step, in radians. The ends of a segment give its angle more exactly."""


def find_segments(page: Page, shortest: int, gap: int) -> tuple[Floats, Floats]:
    """The direction (−90° to 90°) and length of each segment. Lengths are at half size."""
    half = cv2.resize(page.image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    edges = cv2.Canny(cv2.GaussianBlur(half, (0, 0), BLUR), *EDGE_LEVELS, L2gradient=True)
    found = cv2.HoughLinesP(edges, 1, THETA, shortest * 2 // 3, None, shortest, gap)
    if found is None:
        return np.zeros(0), np.zeros(0)
    x0, y0, x1, y1 = np.asarray(found, np.float64).reshape(-1, 4).T
    directions = fold_all(np.degrees(np.arctan2(y0 - y1, x1 - x0)), 180)
    return directions, np.hypot(x1 - x0, y1 - y0)


def density(directions: Floats, weights: Floats, angles: Floats, width: float) -> Floats:
    """The weight within `width` of each of the evenly spaced `angles`, which close a circle."""
    period = len(angles) * (angles[1] - angles[0])
    apart = np.abs(fold_all(directions - angles[:, None], period))
    return np.asarray((np.maximum(1 - apart / width, 0) * weights).sum(axis=1))

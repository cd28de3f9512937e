"""Each detector has one file, and is listed both here and in `model/names.py`."""

from collections.abc import Callable

from ocrmypdf_deskew_vote.vision.pixels.prepare import Page
from ocrmypdf_deskew_vote.vision.skew.detectors import (
    contour,
    entropy,
    fourier,
    hough,
    hough_median,
    lines,
    projection,
    rows,
)
from ocrmypdf_deskew_vote.vision.skew.detectors.base import Reading

BY_COST: dict[str, Callable[[Page], Reading]] = {
    "fourier": fourier.detect,
    "rows": rows.detect,
    "contour": contour.detect,
    "projection": projection.detect,
    "entropy": entropy.detect,
    "hough": hough.detect,
    "lines": lines.detect,
    "hough-median": hough_median.detect,
}
"""Every detector by name, the cheapest first. Each needs some ink, and changes nothing."""

"""One file for each detector. To add one: write it, list it here and in `names.py`, and tune."""

from collections.abc import Callable

from ocrmypdf_deskew_vote.page.prepare import Page
from ocrmypdf_deskew_vote.skew.detectors import (
    contour,
    entropy,
    fourier,
    hough,
    hough_median,
    lines,
    projection,
    rows,
)
from ocrmypdf_deskew_vote.skew.detectors.base import Reading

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

"""From a grey image to its ink: how much darker than the paper around it each pixel is.

Only local contrast is kept. A morphological closing paints over every stroke thinner than its
window, and its difference from the image is those strokes alone. Uneven light, the edge of the
sheet, a dark bed, edge bars and punched holes are wider than the window, and so vanish.
"""

import math

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

WORKING_PIXELS = 1_600_000
"""The working size: A4 at 130 dpi. Small print keeps its lines, and a pass takes about 1 ms."""
LEAST_SCALE = 1 / 6
"""The strongest reduction, so that a large sheet at 600 dpi keeps 100 dpi, and its small print."""
SLACK = 1.15
"""The factor by which an image's side may miss the working size and not be resampled again."""
LONGEST_SIDE = 8_000
"""The longest working side, in pixels. It keeps the profiles of a till roll or a banner short."""
SMALLEST_SIDE = 8
"""The shortest side, in pixels. A narrower image holds no line of text, and is read as empty."""
WINDOW = np.ones((13, 13), np.uint8)
"""The closing's window. It finds strokes up to 2.5 mm thick: headlines, but not punched holes."""
FAINTEST = 7
"""The least contrast of ink, in grey levels. Less is the ringing of JPEG or the grain of paper."""
NOISE_FACTOR = 2.2
"""The least contrast of ink, as a multiple of the closing's median.

On bare paper that median lies about 2.5σ above the mean, so this cuts at 3σ.
"""
EDGE_SHARE = 0.3
"""The share of the darkest ink nearby to which a stroke has faded where it ends."""
STREAK_SHARE = 0.85
"""A streak's least length, as a share of the side. No printed line keeps to the grid so far."""


def working_size(grey: Grey) -> Grey:
    scale = max(math.sqrt(WORKING_PIXELS / grey.size), LEAST_SCALE)
    return shrink(grey, min(scale, LONGEST_SIDE / max(grey.shape)))


def shrink(grey: Grey, scale: float) -> Grey:
    """Reduce by the same factor on both axes, mostly by halving, which OpenCV does fastest."""
    if min(grey.shape) * min(scale, 1) < SMALLEST_SIDE:
        return np.full((SMALLEST_SIDE, SMALLEST_SIDE), 255, np.uint8)
    while scale <= 0.5 * SLACK:
        even = grey[: grey.shape[0] // 2 * 2, : grey.shape[1] // 2 * 2]
        grey = np.asarray(cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
        scale *= 2
    if scale * SLACK >= 1:
        return grey
    return np.asarray(cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_LINEAR))


def dark_on_light(grey: Grey) -> Grey:
    """Invert a negative. Paper outweighs ink, so the local mean lies nearer to the paper."""
    sample = np.ascontiguousarray(grey[::3, ::3])
    window = np.ones((7, 7), np.uint8)
    mean = cv2.blur(sample, window.shape)
    above = cv2.norm(cv2.dilate(sample, window), mean, cv2.NORM_L2SQR)
    below = cv2.norm(cv2.erode(sample, window), mean, cv2.NORM_L2SQR)
    return ~grey if above > below else grey


def paper_and_ink(grey: Grey) -> tuple[Grey, Grey]:
    """The image with its strokes painted over, and those strokes' contrast on a ground of 0."""
    paper = np.asarray(cv2.morphologyEx(grey, cv2.MORPH_CLOSE, WINDOW), np.uint8)
    contrast = paper - grey
    noise = _noise(contrast)
    ink = cv2.subtract(contrast, noise)  # type: ignore[call-overload]
    edge = cv2.convertScaleAbs(cv2.dilate(ink, WINDOW), alpha=EDGE_SHARE)
    floor = max(FAINTEST, round(noise * (NOISE_FACTOR - 1)))
    mask = np.asarray(cv2.compare(ink, cv2.max(edge, floor), cv2.CMP_GT), np.uint8)
    _wipe_streaks(mask)
    return paper, np.asarray(cv2.bitwise_and(ink, mask), np.uint8)


def _noise(contrast: Grey) -> int:
    """The median contrast, which is what bare paper gives."""
    counts = np.cumsum(np.bincount(contrast[::9, ::9].ravel()))
    return int(np.searchsorted(counts, counts[-1] / 2))


def _wipe_streaks(mask: Grey) -> None:
    """Erase the lines that a feeder's dust draws along the pixel grid at any angle of the page."""
    for axis, lines in ((0, mask.T), (1, mask)):
        counts = cv2.reduce(mask, axis, cv2.REDUCE_SUM, dtype=cv2.CV_32S).ravel()
        streaks = counts > STREAK_SHARE * 255 * mask.shape[axis]
        lines[np.convolve(streaks, (1, 1, 1))[1:-1] > 0] = 0

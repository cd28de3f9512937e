"""The outline of what must not be cut off a page.

Content is whatever stands out from the paper or from its own surroundings, however faint, so
that a doubt costs a little shrinking and never a margin note. Three things are not content,
or else nearly every real scan would shrink: lone specks, the flat inside of a scanner's bed or
shadow, and the level bars that a feeder leaves along the sides.
"""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.model.geometry import Points
from ocrmypdf_deskew_vote.vision.pixels.components import components

Mask = NDArray[np.bool_]

WORK_PIXELS = 900_000
"""The size of the working copy: an A4 sheet at about 100 dpi, where a hairline still shows."""
MIN_CONTRAST = 14
"""Content's least contrast, in grey levels after smoothing: below pencil, above a 1-pixel speck."""
NOISE_FACTOR = 3
"""Content's least contrast, as a multiple of the grain: that of the page's quieter parts."""
SPECK_AREA = 8
"""The largest speck, in work pixels after smoothing: a dot of about half a millimetre."""
SURROUND_LENGTH = 0.25
"""The length, as a share of a side, from which a dark area at the rim is bed or shadow."""
BAR_ZONE = 0.03
"""How near the rim, as a share of a side, a long level edge is taken for a feeder's bar."""
BAR_LENGTH = 0.15
"""The least length of such a bar, as a share of a side. No word has so long a stroke."""
MARGIN = 5
"""The margin that is kept around the content, in work pixels: about a millimetre."""


def content_outline(grey: NDArray[np.uint8]) -> Points:
    """Points around the content, in the unit square with y up; none for an empty page."""
    mask = _content(shrunk(grey, WORK_PIXELS, blur=1))
    height, width = mask.shape
    if not mask.any():
        return np.empty((0, 2))
    padded = cv2.dilate(mask.view(np.uint8), np.ones((2 * MARGIN + 1,) * 2, np.uint8))
    rows = np.flatnonzero(padded.any(axis=1))
    left, right = padded[rows].argmax(axis=1), width - padded[rows, ::-1].argmax(axis=1)
    x, y = np.tile(np.concatenate([left, right]), 2), np.concatenate([rows] * 2 + [rows + 1] * 2)
    return np.column_stack([x / width, 1 - y / height])


def shrunk(grey: NDArray[np.uint8], pixels: int, blur: float = 0) -> NDArray[np.uint8]:
    """Shrink to at most about `pixels`. `blur` is a Gaussian's sigma, in pixels of the result."""
    while grey.size >= 4 * pixels and min(grey.shape) > 1:  # Halving is many times quicker.
        grey = np.asarray(
            cv2.resize(grey, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA), np.uint8
        )
    shrink = min(1.0, math.sqrt(pixels / grey.size))
    height, width = (max(1, round(side * shrink)) for side in grey.shape)
    # What is blurred needs no averaging, which is slow at odd scales.
    source = cv2.GaussianBlur(grey, (0, 0), blur / shrink) if blur else grey
    method = cv2.INTER_LINEAR if blur else cv2.INTER_AREA
    return np.asarray(cv2.resize(source, (width, height), interpolation=method), np.uint8)


def _content(smooth: NDArray[np.uint8]) -> Mask:
    contrast = np.asarray(cv2.morphologyEx(smooth, cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8)))
    level = max(MIN_CONTRAST, NOISE_FACTOR * float(np.percentile(contrast[::3, ::3], 10)))
    paper = int(np.median(smooth[::3, ::3]))
    ink = cv2.absdiff(smooth, np.full_like(smooth, paper)) > int(level)

    labels, stats = components(ink)
    height, width = ink.shape
    x, y, across, down, area = stats.T
    on_rim = (x == 0) | (y == 0) | (x + across == width) | (y + down == height)
    surround = on_rim & ((across > SURROUND_LENGTH * width) | (down > SURROUND_LENGTH * height))
    marks = ink & (~surround & (area > SPECK_AREA)).take(labels)
    if not surround[1:].any():
        return np.asarray(marks)

    # Within the surround only detail counts: the paper's edge, or print on a dark ground.
    detail = _without_bars((contrast > level) & ink & surround[labels])
    labels, stats = components(detail)
    return np.asarray(marks | (detail & (stats[:, cv2.CC_STAT_AREA] > SPECK_AREA)[labels]))


def _without_bars(detail: Mask) -> Mask:
    kept = detail.copy()
    for source, target in ((detail, kept), (detail.T, kept.T)):
        zone = math.ceil(BAR_ZONE * source.shape[0])
        run = np.ones((1, math.ceil(BAR_LENGTH * source.shape[1]) | 1), np.uint8)
        for rows in (slice(None, zone), slice(-zone, None)):
            bars = cv2.morphologyEx(source[rows].astype(np.uint8, order="C"), cv2.MORPH_OPEN, run)
            # Ragged fringes go with their bar.
            target[rows] &= cv2.dilate(bars, np.ones((5, 5), np.uint8)) == 0
    return kept

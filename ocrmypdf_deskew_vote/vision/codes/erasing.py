"""Painting a page's codes over with its paper, so that the rest can be judged.

Lengths are in millimetres.
"""

import math
from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.blank.paper import OTHER_TONE, find_paper
from ocrmypdf_deskew_vote.vision.codes.barcodes import Code
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.scale import cut_out, reduce, square

BAR = (20.0, 0.9)
"""The least length and width of what is taken for a patch code's bar."""
THICKEST_BAR = 9.0
"""The thickest bar. A wide one has 5, and what is past this is a picture or the scanner's bed."""
HALO = 0.8
"""How far blur and JPEG's ripples reach from a code."""
CAPTION_WIDTH = 40.0
CAPTION_HEIGHTS = (6.5, 14.0)
"""The limits of the room for a line above or below a barcode, at `CAPTION_SHARE` of its width."""
CAPTION_SHARE = 0.11
BAR_GAP = 3.0
"""The widest gap between the bars of one patch code."""
MOST_INK = 0.9
"""The most of its room that a group of bars covers. A patch code covers 0.7, and a lone bar all."""
STREAK_LEVELS = 8
"""How many grey levels darker than the paper a streak must be, on both sides of a code."""


def level_copy(grey: Grey, angle: float) -> Grey:
    """Return the whole picture, turned so that `angle` points along the x axis."""
    height, width = grey.shape
    cos, sin = abs(math.cos(angle)), abs(math.sin(angle))
    size = round(width * cos + height * sin), round(width * sin + height * cos)
    return cut_out(grey, ((width - 1) / 2, (height - 1) / 2), angle, size)


def patch_bars(grey: Grey, mm: float, angle: float) -> Grey:
    """Mark the groups of solid bars that run along `angle` or across it, whole or cut off."""
    black, white = np.percentile(grey[::4, ::4], (0.2, 90))
    dark = cv2.medianBlur((level_copy(grey, angle) < (black + white) / 2).view(np.uint8), 3)
    dark = cv2.morphologyEx(dark, cv2.MORPH_CLOSE, square(0.5 * mm))  # A feeder's white streaks.
    dark[cv2.morphologyEx(dark, cv2.MORPH_OPEN, square(THICKEST_BAR * mm)) > 0] = 0
    bar = np.ones([round(side * mm) | 1 for side in BAR], np.uint8)
    upright, lying = (cv2.morphologyEx(dark, cv2.MORPH_OPEN, each) for each in (bar, bar.T.copy()))
    centre = ((dark.shape[1] - 1) / 2, (dark.shape[0] - 1) / 2)
    grouped = _in_groups(np.asarray(np.maximum(upright, lying), np.uint8), mm)
    bars = cut_out(~(255 * grouped), centre, -angle, (grey.shape[1], grey.shape[0]))
    return (bars < 128).view(np.uint8)


def _in_groups(bars: Grey, mm: float) -> Grey:
    """Leave out each bar that lies alone: it is a heavy rule, a redaction or the sheet's edge."""
    joined = cv2.morphologyEx(bars, cv2.MORPH_CLOSE, square(BAR_GAP * mm))
    count, found = cv2.connectedComponents(joined)
    labels = np.asarray(found, np.int32)
    inked, whole = (np.bincount(labels[each > 0], minlength=count) for each in (bars, joined))
    return np.asarray(bars & (inked < MOST_INK * whole)[labels], np.uint8)


def sides_with_bars(bars: Grey, mm: float, angle: float) -> int:
    """Count the sides of the sheet along which at least three of these bars lie."""
    level = level_copy(~(255 * bars), angle) < 128
    sides = 0
    for turns in range(4):
        strip = np.rot90(level, turns)
        strip = strip[:: max(1, round(mm)), : strip.shape[1] // 3]
        crossed = (strip[:, 1:] & ~strip[:, :-1]).sum(axis=1)
        sides += int((crossed >= 3).sum() >= 2 * BAR[0])
    return sides


def outline(grey: Grey, mm: float, code: Code) -> NDArray[np.complex128]:
    """Return a code's true corners. A reader gives only some rows of bars, and those not square."""
    start, end = (code.corners[0] + code.corners[3]) / 2, (code.corners[1] + code.corners[2]) / 2
    width = abs(end - start)
    size = round(width + 2 * mm), round(2 * width)
    along = (end - start) / width
    level = cut_out(grey, (code.centre.real, code.centre.imag), float(np.angle(along)), size)
    middle = len(level) // 2
    rows = level.astype(np.float32) - level.mean(axis=1, keepdims=True)
    model = rows[middle - 1 : middle + 2].mean(axis=0)
    unlike = np.flatnonzero(rows @ model < 0.4 * (model @ model))
    top = unlike[unlike < middle].max(initial=0) - middle
    bottom = unlike[unlike > middle].min(initial=len(level)) - middle
    half = abs((code.corners[2] + code.corners[3]) / 2 - code.centre)
    top, bottom = min(top, -half), max(bottom, half)
    return np.array(
        [
            start + 1j * along * top,
            end + 1j * along * top,
            end + 1j * along * bottom,
            start + 1j * along * bottom,
        ]
    )


def caption_zone(corners: NDArray[np.complex128], mm: float) -> NDArray[np.complex128]:
    """Return the corners of the room that a barcode takes with a line of text above and below."""
    width = abs(corners[1] - corners[0])
    along = (corners[1] - corners[0]) / width
    wider = max(2 * mm, (CAPTION_WIDTH * mm - width) / 2)
    higher = min(max(CAPTION_SHARE * width, CAPTION_HEIGHTS[0] * mm), CAPTION_HEIGHTS[1] * mm)
    outwards = np.array([-1, 1, 1, -1]) * wider + 1j * np.array([-1, -1, 1, 1]) * higher
    return np.asarray(corners + along * outwards)


def filled(shape: tuple[int, ...], outlines: Sequence[NDArray[np.complex128]]) -> Grey:
    """Return a mask of what lies inside these outlines."""
    mask = np.zeros(shape, np.uint8)
    for corners in outlines:
        points = np.column_stack([corners.real, corners.imag]).round().astype(np.int32)
        cv2.fillConvexPoly(mask, points, (1,))
    return mask


def erased(grey: Grey, mm: float, mask: Grey) -> Grey:
    """Return a copy in which the mask and its halo have the tone of the paper nearby.

    A streak or a fold goes on through the mask, since its pieces would pass for printed lines.
    """
    solid = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, square(BAR_GAP * mm))
    wider = np.asarray(cv2.dilate(solid, square(2 * HALO * mm)), np.uint8)
    cell = max(1, round(mm))
    tone, level = reduce(grey, cell).astype(np.float32), find_paper(grey, mm).level
    bare = ((reduce(255 * wider, cell) == 0) & (tone > level - OTHER_TONE)).astype(np.float32)
    total, weight = (cv2.GaussianBlur(each, (0, 0), 6) for each in (tone * bare, bare))
    nearby = (total + 1e-3 * level) / (weight + 1e-3)
    paper = cv2.resize(nearby.round().astype(np.uint8), grey.shape[::-1])
    smooth, hidden = np.asarray(cv2.blur(grey, (3, 3)), np.uint8), wider > 0
    through = np.minimum(_lighter_end(smooth, hidden), _lighter_end(smooth.T, hidden.T).T)
    paper = np.where(cv2.subtract(paper, through) >= STREAK_LEVELS, through, paper)
    return np.where(hidden, paper, grey).astype(np.uint8)


def _lighter_end(grey: Grey, hidden: NDArray[np.bool_]) -> Grey:
    """Give each run of hidden pixels in a row the lighter of the two tones beside it."""
    lighter, padded = grey.copy(), np.pad(grey, ((0, 0), (1, 1)), constant_values=255)
    rows, places = np.nonzero(np.diff(hidden, prepend=False, append=False))
    rows, starts, ends = rows[::2], places[::2], places[1::2]
    lighter[hidden] = np.maximum(padded[rows, starts], padded[rows, ends + 1]).repeat(ends - starts)
    return lighter

"""The rectangle round a figure: a map's frame, the edge of a plate, the rim of a card.

What is printed is closed up into solid areas, and a Hough transform of their rims finds the four
straight sides, at right angles, that have the most rim on them. They are an outline only if they
run along most of the figure and leave next to nothing outside. A window or a signboard in a
photograph fails that, since the scene goes on around it, and so does anything seen in perspective.
The border of the image is no side. Each side gives its own angle, and their scatter is the error.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats, Grey
from ocrmypdf_deskew_vote.vision.pixels.prepare import Page
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import around, both_axes, fold
from ocrmypdf_deskew_vote.vision.skew.measuring.projections import histograms, normals, smoothed

SIDE = 500
"""The least length, in pixels, that the image's longer side is reduced to for the search."""
SHORTEST = 20
"""The shortest side of an outline, in those pixels."""
CLOSING = np.ones((5, 5), np.uint8)
"""The kernel that closes the gaps of an engraving, and not the margin round it."""
EDGE = 12
"""The least step in the ground that is an edge, in grey levels."""
POINTS = 4_000
"""How many points of the rims the coarse search uses. A side then still has about a hundred."""
TOLERANCE = 1.6
"""How many pixels a rim may stray from its side."""
OUTSIDE = 0.12
"""The largest share of all that is printed that may lie beyond one side: a caption or a title."""
COVERED = 0.6
"""The least share of the figure's width or height along which a side must be seen."""
FEWEST_SIDES = 3
"""How many sides must be found. One may be cut off, or be as pale as the paper."""
SQUARE = 0.7
"""How many degrees a side may differ from the rest by."""
LEAST_AREA = 0.1
"""An outline's least share of the image. A smaller one may be a stamp or label, stuck on askew."""
PLACES, FILLED = 10, 0.3
"""How many places each way the inside is examined at, and the share that must show something."""
BORDER = 0.03
"""How near a border, as a share of the side, a level line must reach to be the scanner's."""

_DIRECTIONS = np.arange(-90, 90, 0.5)


@dataclass(frozen=True)
class Outline:
    skew: float
    error: float
    """The standard error, in degrees."""


def find_outline(page: Page) -> Outline | None:
    """Find a printed frame or an engraving's block, or else the edge of a picture or a card."""
    return _find(page.image, page.grey) or _find(_with_edges(page), page.grey)


def _with_edges(page: Page) -> Grey:
    ground = cv2.medianBlur(page.paper, 5)
    steps = cv2.morphologyEx(ground, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    return np.where(steps > EDGE, np.uint8(255), page.image)


def _find(printed: Grey, grey: Grey) -> Outline | None:
    times = max(printed.shape) // SIDE
    if min(printed.shape) < SHORTEST * max(times, 1):
        return None
    if times > 1:
        small = cv2.resize(printed, None, fx=1 / times, fy=1 / times, interpolation=cv2.INTER_AREA)
        printed = np.asarray(small, np.uint8)
    solid = cv2.morphologyEx(_without_level_lines(printed > 0), cv2.MORPH_CLOSE, CLOSING)
    rims = _points(np.asarray(solid > cv2.erode(solid, np.ones((3, 3), np.uint8))))
    if rims.shape[1] < 4 * SHORTEST:
        return None
    body = _points(np.asarray(solid))
    centre = body.mean(axis=1, keepdims=True)
    rims, body = rims - centre, body - centre
    few = rims[:, :: rims.shape[1] // POINTS + 1]
    coarse = both_axes(_on_sides(few, body, _DIRECTIONS)[0].sum(axis=0)).argmax()
    fine = around(float(_DIRECTIONS[coarse]) + 45, 0.5, 0.1)
    counts, places, spans = _on_sides(rims, body, np.concatenate([fine, fine + 90]))
    best = int(counts.reshape(4, -1).sum(axis=0).argmax())
    (height, width), angle = spans[[best, best + len(fine)]], float(fine[best])
    if height * width < LEAST_AREA * solid.size:
        return None
    inside = (places[:, best], places[:, best + len(fine)])
    if not _is_filled(grey, solid.shape, centre, angle, inside):
        return None
    sides = [
        _side(rims, angle + quarter, place, length)
        for quarter, at, length in ((0, best, width), (90, best + len(fine), height))
        for place in places[:, at]
    ]
    return _agreed(angle, [side for side in sides if side])


def _without_level_lines(printed: NDArray[np.bool_]) -> Grey:
    """Erase a feeder's streaks and bars, which run along the pixel grid and up to the border."""
    kept = printed.astype(np.uint8)
    for lines, out in ((printed, kept), (printed.T, kept.T)):
        end = max(2, round(BORDER * lines.shape[1]))
        through = (lines[:, :end].mean(axis=1) > 0.5) | (lines[:, -end:].mean(axis=1) > 0.5)
        out[through & (lines.mean(axis=1) > 0.5)] = 0
    return kept


def _points(mask: NDArray[np.generic]) -> Floats:
    return np.array(np.nonzero(mask)[::-1], np.float32)


def _across(points: Floats, angles: Floats) -> Floats:
    table = normals(angles)
    return np.asarray(table[:, :1] * points[0] + table[:, 1:] * points[1])


def _on_sides(rims: Floats, body: Floats, angles: Floats) -> tuple[Floats, Floats, Floats]:
    """At each angle: how much rim the best line at each end has, where, and the body's span."""
    depths = np.sort(_across(body[:, :: body.shape[1] // 500 + 1], angles), axis=1)
    ends = depths[:, (np.array([0.02, OUTSIDE, 1 - OUTSIDE, 0.98]) * depths.shape[1]).astype(int)]
    counts = histograms(_across(rims, angles), 1.0)
    counts = 3 * smoothed(counts, 3) - 3 * smoothed(counts, 15)
    places = np.arange(counts.shape[1]) - counts.shape[1] // 2 + 0.5
    beyond = np.stack([places <= ends[:, 1:2] + 3, places >= ends[:, 2:3] - 3]) * counts
    return beyond.max(axis=2), places[beyond.argmax(axis=2)], ends[:, 3] - ends[:, 0]


def _is_filled(
    grey: Grey, shape: tuple[int, ...], centre: Floats, angle: float, sides: tuple[Floats, Floats]
) -> bool:
    """Whether a figure lies between the sides. A few words may be askew on a bare sheet."""
    small = cv2.medianBlur(cv2.resize(grey, shape[::-1], interpolation=cv2.INTER_AREA), 3)
    window = max(3, int(min(np.ptp(pair) for pair in sides) / PLACES))
    change = cv2.morphologyEx(small, cv2.MORPH_GRADIENT, np.ones((window, window), np.uint8))
    steps = np.linspace(0.12, 0.88, PLACES)
    grid = np.stack(np.meshgrid(*(low + steps * (high - low) for low, high in sides)))
    x, y = (normals(np.array([angle, angle + 90])).T @ grid.reshape(2, -1) + centre).astype(np.intp)
    probes = change[y.clip(0, shape[0] - 1), x.clip(0, shape[1] - 1)]
    return bool(np.mean(probes > 2 * EDGE) >= FILLED)


def _side(rims: Floats, angle: float, place: float, length: float) -> tuple[float, float] | None:
    """By how many degrees the rim near this line differs from it, and how long that rim is."""
    across, along = _across(rims, np.array([angle, angle + 90]))
    line = np.array([0.0, place])
    for _ in range(3):
        near = np.abs(across - np.polyval(line, along)) <= TOLERANCE
        seen = len(np.unique(along[near] // 2)) * 2
        if seen < SHORTEST:
            return None
        line = np.polyfit(along[near], across[near], 1)
    return (-float(np.degrees(line[0])), seen) if seen >= COVERED * length else None


def _agreed(angle: float, sides: list[tuple[float, float]]) -> Outline | None:
    if len(sides) < FEWEST_SIDES:
        return None
    turns, lengths = np.array(sides).T
    square = np.abs(turns - np.median(turns)) <= SQUARE
    if square.sum() < FEWEST_SIDES:
        return None
    turns, lengths = turns[square], lengths[square]
    error = np.hypot(turns.std(ddof=1) / np.sqrt(len(turns)), np.degrees(0.3 / lengths.max()))
    return Outline(fold(angle + np.average(turns, weights=lengths**3)), float(error))

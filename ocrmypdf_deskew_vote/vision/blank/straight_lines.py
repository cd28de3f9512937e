"""Taking long straight lines off a page: sheet edges, streaks, folds and ruling.

Only the line's own pixels go, so a signature that crosses a streak stays. Lengths are in
millimetres.
"""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.blank.marks import Ink, Mark
from ocrmypdf_deskew_vote.vision.blank.paper import Paper
from ocrmypdf_deskew_vote.vision.pixels.grey import Floats

SHORTEST = 20.0
"""The least length of a line. A hand seldom draws so far without bending."""
WOBBLE = 0.8
RUN = 8.0
"""How far ink must go on in a line's direction to be part of it."""
REACH = 2.5
"""How far to each side of a line its ink is looked for."""
NEAR_EDGE = 7.0
LONGER_THAN_WRITING = 70.0
WRITTEN_OVER = 45
"""How many grey levels darker than a line a pixel must be to count as ink on top of it."""
MAX_LINES = 80
MAX_SKEW = 30.0
"""The steepest edge or streak, in degrees. A line that strikes out a whole page is steeper."""


class Line(NamedTuple):
    ends: Floats
    darkness: float


def erase_lines(ink: Ink, marks: list[Mark]) -> list[Line]:
    """Take the long straight parts of `marks` out of `ink.mask`, and return them."""
    sides = sorted(_straight_sides(marks), key=lambda ends: -np.hypot(*(ends[1] - ends[0])))
    if not sides:
        return []
    pixels = np.asarray(cv2.findNonZero(ink.mask)).reshape(-1, 2)
    lines: list[Line] = []
    for start, end in sides[: 2 * MAX_LINES]:
        length = float(np.hypot(*(end - start)))
        axis = (end - start) / length
        offsets = pixels.astype(np.float32) - start * np.float32(ink.mm)
        across = offsets @ np.array([-axis[1], axis[0]])
        (near,) = np.nonzero(np.abs(across) < REACH * ink.mm)
        if not len(near):
            continue
        along = offsets[near] @ axis
        straight = _in_runs(along, across[near], ink.mm)
        between = straight & (along >= 0) & (along <= length * ink.mm)
        if between.sum() < length * ink.mm / 2:
            continue  # The other side of a line that is gone.
        x, y = pixels[near[straight]].T
        ends = start + np.outer([along[straight].min(), along[straight].max()], axis) / ink.mm
        contrast = ink.contrast[y, x]
        darkness = float(np.percentile(contrast, 80))
        lines.append(Line(ends.astype(np.float32), darkness))
        ink.mask[y, x] = contrast > darkness + WRITTEN_OVER
        pixels = np.delete(pixels, near[straight], axis=0)
    return lines


def meets_edge(line: Line, paper: Paper) -> bool:
    """Whether a line begins at the sheet's edge, as edges, streaks and folds do, but no rule."""
    right, down = line.ends[1] - line.ends[0]
    length = np.hypot(right, down)
    angle = (np.arctan2(down, right) + np.pi / 4) % (np.pi / 2) - np.pi / 4
    near = paper.from_edge(line.ends) < NEAR_EDGE
    if abs(angle) > np.radians(MAX_SKEW):
        return bool(near.all() and length < LONGER_THAN_WRITING)  # A folded corner.
    # A crooked sheet on a white bed has no outline but such lines. If the picture just holds it,
    # the line's angle says where its sides are.
    cos, sin = np.cos(angle), np.sin(angle)
    sides = np.linalg.solve([[cos, abs(sin)], [abs(sin), cos]], paper.size)
    level = (line.ends - paper.size / 2) @ np.array([[cos, -sin], [sin, cos]])
    near |= (np.abs(sides / 2 - np.abs(level)) < NEAR_EDGE).any(axis=1)
    return bool(near.all() or (near.any() and length > LONGER_THAN_WRITING))


def _straight_sides(marks: list[Mark]) -> Iterator[Floats]:
    for mark in marks:
        if mark.length >= SHORTEST:
            corners = np.asarray(cv2.approxPolyDP(mark.points, WOBBLE, True), np.float32)[:, 0]
            for ends in np.stack([corners, np.roll(corners, 1, axis=0)], axis=1):
                if np.hypot(*(ends[1] - ends[0])) >= SHORTEST:
                    yield ends


def _in_runs(
    along: Floats, across: Floats, mm: float
) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
    """Which of these pixels lie in or right beside a long run of ink."""
    x, y = ((values - values.min()).round().astype(np.intp) for values in (along, across))
    strip = np.zeros((y.max() + 1, x.max() + 1), np.uint8)
    strip[y, x] = 1
    thick = cv2.dilate(strip, np.ones((3, 3), np.uint8))
    run = np.ones((1, round(RUN * mm) | 1), np.uint8)
    runs = cv2.morphologyEx(thick, cv2.MORPH_OPEN, run, borderValue=(0,))
    return np.asarray(cv2.dilate(runs, np.ones((3, 3), np.uint8))[y, x] > 0)

"""What is too wide to be a stroke: pictures, highlighter and fills. Lengths are millimetres."""

from collections.abc import Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.vision.blank.dirt import ASKEW_HOLE_MARGIN, fits_hole, has_like
from ocrmypdf_deskew_vote.vision.blank.paper import Paper
from ocrmypdf_deskew_vote.vision.blank.straight_lines import Line
from ocrmypdf_deskew_vote.vision.pixels.grey import Floats
from ocrmypdf_deskew_vote.vision.pixels.scale import square

MARGIN = 5.0
"""The margin in which shading is ignored, since a sheet curls and casts shadows there."""
PATCH_LEVELS = 11
"""The least contrast of a patch, in grey levels. Yellow highlighter has 15 to 30."""
PATCH_AREA = 18.0
"""The least area of a patch, in square millimetres. A blot is smaller."""
PATCH_BLUR = 2.0
"""The distance in which a patch's edge rises, at most. A wave in the paper takes longer."""
PICTURE_LEVELS = 8
PICTURE_AREA = 250.0
PICTURE_SMOOTHING = 6.0
"""The width of the blur before pictures are sought. It evens out rows of show-through."""
BAND_WIDTH = 15.0
"""The widest band from edge to edge that is a fold's shadow, or the end of a short sheet."""
LINE_WIDTH = 4.0
DARK_LINE = 60
"""The darkness, in grey levels, above which a line is masked, or it would blur into shading."""
LID_LEVELS = 5
BED_LEVELS = 30
"""The most grey levels by which a bed varies. A picture that runs off the sheet varies more."""


def solid_holes(paper: Paper) -> list[tuple[Floats, float]]:
    """The centres and radii of punch holes through which the bed shows."""
    holes, further_in = [], []
    for outline in _outlines(np.abs(paper.tone - np.float32(paper.level)) > PATCH_LEVELS):
        points = outline.astype(np.float32) * np.float32(paper.cell / paper.mm)
        (x, y), radius = cv2.minEnclosingCircle(points)
        centre = np.array([x, y], np.float32) + np.float32(paper.cell / paper.mm / 2)
        filled = cv2.contourArea(points) / (np.pi * radius**2 + 1e-6)
        cut = paper.from_edge(points).min() < 1
        if filled > (0.4 if cut else 0.75) and fits_hole(centre, radius, paper):
            holes.append((centre, radius))
        elif filled > 0.75 and fits_hole(centre, radius, paper, ASKEW_HOLE_MARGIN):
            further_in.append((centre, radius))
    return holes + [each for each in further_in if has_like(*each, holes)]


def find_shading(
    paper: Paper, holes: list[tuple[Floats, float]], lines: list[Line]
) -> list[tuple[Floats, float]]:
    """Return each picture's and patch's outline, and by how many grey levels it stands out."""
    per_mm = paper.mm / paper.cell
    inside = (paper.sheet & (paper.to_edge > MARGIN)).astype(np.uint8)
    for centre, radius in holes:
        x, y = (centre * per_mm).round().astype(int)
        cv2.circle(inside, (int(x), int(y)), round((radius + 2) * per_mm), (0,), cv2.FILLED)
    ends = [
        (line.ends * per_mm).round().astype(np.int32) for line in lines if line.darkness > DARK_LINE
    ]
    cv2.polylines(inside, ends, False, (0,), round(LINE_WIDTH * per_mm))
    for outline in _outlines(paper.sheet & (paper.tone < paper.level - PATCH_LEVELS)):
        if _is_band(outline, paper):
            cv2.drawContours(inside, [outline], 0, (0,), cv2.FILLED)
            cv2.drawContours(inside, [outline], 0, (0,), round(LINE_WIDTH * per_mm))
    shade = _without_streaks(paper) * inside
    found = []

    rise = cv2.morphologyEx(paper.tone, cv2.MORPH_GRADIENT, square(3))
    wide = cv2.morphologyEx(np.abs(shade), cv2.MORPH_OPEN, square(3))
    for outline, depth in _regions(np.asarray(wide), PATCH_LEVELS, PATCH_AREA, paper):
        x, y = outline.T
        if np.percentile(rise[y, x], 60) * per_mm / 2 * PATCH_BLUR > depth:
            found.append((outline, depth))

    broad = np.abs(cv2.blur(shade, square(PICTURE_SMOOTHING * per_mm).shape))
    found += _regions(broad, PICTURE_LEVELS, PICTURE_AREA, paper)
    return [((outline / per_mm).astype(np.float32), depth) for outline, depth in found]


def _without_streaks(paper: Paper) -> Floats:
    """Each cell's darkness, less what a whole column or row gets from lamp, sensor or rollers."""
    shade = np.float32(paper.level) - paper.tone
    shade[~paper.sheet] = 0
    # A white lid or backing beside grey paper is not shading.
    count, labels = cv2.connectedComponents((shade < -LID_LEVELS).view(np.uint8))
    lid = np.bincount(labels[paper.to_edge < 1], minlength=count) > 0
    lid[0] = False
    shade[lid[np.asarray(labels, np.int32)]] = 0
    for _ in range(2):
        shade = (shade - np.median(shade[::8], axis=0).clip(-BED_LEVELS, BED_LEVELS)).T
    return np.ascontiguousarray(shade, np.float32)


def _regions(
    depths: Floats, levels: float, area: float, paper: Paper
) -> Iterator[tuple[NDArray[np.int32], float]]:
    """The outline and depth of each region past `levels` and `area` that is no band."""
    per_mm = paper.mm / paper.cell
    for outline in _outlines(depths > levels):
        if cv2.contourArea(outline) >= area * per_mm**2 and not _is_band(outline, paper):
            left, top, width, height = cv2.boundingRect(outline)
            yield outline, float(depths[top : top + height, left : left + width].max())


def _is_band(outline: NDArray[np.int32], paper: Paper) -> bool:
    box = cv2.minAreaRect(outline.astype(np.float32) * np.float32(paper.cell / paper.mm))
    narrow, long = sorted(box[1])
    if narrow > BAND_WIDTH or long < paper.size.min() / 2:
        return False
    return bool(paper.from_edge(np.asarray(cv2.boxPoints(box), np.float32)).max() < 2 * MARGIN)


def uneven_bed(paper: Paper) -> float:
    """Return by how many grey levels the bed varies, if that is too much for a bed, and else 0."""
    bed = paper.tone[~paper.sheet & (paper.to_edge > MARGIN)]
    if bed.size < PICTURE_AREA * (paper.mm / paper.cell) ** 2:
        return 0.0
    spread = float(np.ptp(np.percentile(bed, (3, 97))))
    return spread if spread > BED_LEVELS else 0.0


def _outlines(mask: NDArray[np.bool_]) -> list[NDArray[np.int32]]:
    outlines, _ = cv2.findContours(mask.view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    return [np.asarray(outline[:, 0], np.int32) for outline in outlines]

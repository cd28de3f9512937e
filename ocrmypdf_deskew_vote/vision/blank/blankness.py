"""Whether a page is blank.

The amount of ink does not tell: a dark edge has a thousand times that of a page number. So a page
is blank only if everything on it is explained as dirt, by its size, shape, sharpness or place.
What is left is content if it is clearly writing or a picture, and else a doubt.

Lengths are in millimetres, and darkness is in grey levels below the paper.
"""

import math
from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.blank import dirt
from ocrmypdf_deskew_vote.vision.blank.marks import Ink, Mark, find_ink, find_marks
from ocrmypdf_deskew_vote.vision.blank.paper import DARK, Paper, find_paper
from ocrmypdf_deskew_vote.vision.blank.shading import find_shading, solid_holes, uneven_bed
from ocrmypdf_deskew_vote.vision.blank.straight_lines import Line, erase_lines
from ocrmypdf_deskew_vote.vision.blank.strokes import (
    CLEAR,
    PRINT_DARKNESS,
    SLENDER,
    VISIBLE,
    WRITING,
    Strokes,
)
from ocrmypdf_deskew_vote.vision.blank.unexplained import (
    Spot,
    Suspect,
    shape_of,
    spots_of,
)
from ocrmypdf_deskew_vote.vision.pixels.grey import Floats, Grey
from ocrmypdf_deskew_vote.vision.pixels.scale import MM_PER_INCH, likely_dpi, reduce, square

FINEST_DPI = 260
COARSEST_DPI = 45
"""The lowest resolution that is judged in full. Below it, small print is no more than a speck."""
GLANCE_DPI = 75
MANY_LETTERS = 50
LONGEST_WORD = 25.0
BORDER = 1.5
"""The width of the strip along the edge whose ink is taken for the edge itself."""

SMALLEST_LETTER = 1.3
"""The least size of a letter: that of a small letter of eight points."""
LIGHT_INK = 35


@dataclass(frozen=True)
class Blankness:
    kind: Literal["blank", "doubtful", "content"]
    reason: str = ""
    """Why the page is doubtful, in words for a person."""
    spots: tuple[Spot, ...] = ()
    """All that keeps the page from being blank, if other pages could explain it."""


_CONTENT = Blankness("content")
_SHADING = "it has shading that may be a faint picture or highlighter"


def judge_blank(grey: Grey, dpi: float | None = None) -> Blankness:
    """Judge a page as it was scanned. Only one whose kind is "blank" may be dropped."""
    dpi = likely_dpi(grey, dpi)
    if dpi < COARSEST_DPI or min(grey.shape) < COARSEST_DPI:
        even = int(grey.max()) - int(grey.min()) < VISIBLE and grey.min() > DARK
        return Blankness("blank") if even else _doubt("it has too few pixels to tell")
    if _has_many_dark_letters(grey, dpi):
        return _CONTENT
    factor = math.ceil(dpi / FINEST_DPI)
    grey, mm = np.ascontiguousarray(reduce(grey, factor)), dpi / factor / MM_PER_INCH
    paper = find_paper(grey, mm)
    holes = solid_holes(paper)
    ink = find_ink(grey, mm)
    marks, lines = without_lines_and_holes(ink, paper, holes)
    strokes = Strokes(marks, lines, ink, paper)
    if strokes.has_dark_writing():
        return _CONTENT
    suspects = strokes.all_as_suspects() if strokes.has_much_writing() else strokes.suspects()
    found = blankness_with(spots_of([*suspects, *_shading(paper, holes, lines)], paper))
    if any(spot.shape == "other" and not spot.doubt for spot in found.spots):
        return found  # The gaps in dense show-through would pass for light strokes.
    beyond = _judge_bed(paper) or _judge_light_strokes(grey, paper)
    if paper.level <= DARK:
        beyond = beyond or _doubt("it is dark all over")
    if beyond and found.kind == "content":
        return _CONTENT
    return beyond or found  # What lies beyond the spots, no other page explains.


def blankness_with(spots: tuple[Spot, ...]) -> Blankness:
    """Return the verdict on a page that has these spots, and nothing else but dirt."""
    if not all(spot.doubt for spot in spots):
        return Blankness("content", spots=spots)
    return Blankness("doubtful", spots[0].doubt, spots) if spots else Blankness("blank")


def _doubt(reason: str) -> Blankness:
    return Blankness("doubtful", reason)


def _has_many_dark_letters(grey: Grey, dpi: float) -> bool:
    """Whether a page has many letters at a low resolution. Its first third mostly settles that.

    Pale letters do not count, since they may be the other side's, seen through thin paper.
    """
    factor = max(1, int(dpi / GLANCE_DPI))
    mm, letters = dpi / factor / MM_PER_INCH, 0
    for part in np.array_split(grey, 3):
        contrast = cv2.morphologyEx(reduce(part, factor), cv2.MORPH_BLACKHAT, square(2 * mm))
        dark = (contrast > CLEAR).view(np.uint8)
        if cv2.countNonZero(dark) < MANY_LETTERS * mm**2:
            continue
        width, height, area = cv2.connectedComponentsWithStats(dark)[2][1:, 2:].T
        sized = (np.minimum(width, height) > SMALLEST_LETTER * mm) & (
            np.maximum(width, height) < LONGEST_WORD * mm
        )
        letters += int((sized & (area < 0.8 * width * height)).sum())  # A blot fills its box.
        if letters >= MANY_LETTERS:
            y, x = np.nonzero(dark)
            ink = np.percentile(part[y * factor + factor // 2, x * factor + factor // 2], 10)
            return bool(np.percentile(part[::16, ::16], 75) - ink >= PRINT_DARKNESS)
    return False


def without_lines_and_holes(
    ink: Ink, paper: Paper, holes: list[tuple[Floats, float]]
) -> tuple[list[Mark], list[Line]]:
    """Take the border, long lines and punch holes out of `ink`. Return its marks and the lines."""
    _erase_border(ink, paper)
    marks = find_marks(ink, SMALLEST_LETTER)
    rings = dirt.punch_holes(marks, paper)
    lines = erase_lines(ink, marks)
    for centre, radius in holes + rings:
        x, y = (centre * ink.mm).round().astype(int)
        cv2.circle(ink.mask, (int(x), int(y)), round((radius + 1.2) * ink.mm), (0,), cv2.FILLED)
    if lines or holes or rings:
        marks = find_marks(ink, SMALLEST_LETTER)
    return marks, lines


def _erase_border(ink: Ink, paper: Paper) -> None:
    clear = (paper.to_edge > BORDER).view(np.uint8)
    pixels = cv2.resize(clear, ink.mask.shape[::-1], interpolation=cv2.INTER_NEAREST)
    np.multiply(ink.mask, pixels, out=ink.mask)


def _shading(paper: Paper, holes: list[tuple[Floats, float]], lines: list[Line]) -> list[Suspect]:
    return [
        Suspect(outline, _SHADING, shape_of(outline, paper), depth >= CLEAR)
        for outline, depth in find_shading(paper, holes, lines)
    ]


def _judge_bed(paper: Paper) -> Blankness | None:
    depth = uneven_bed(paper)
    return _CONTENT if depth >= CLEAR else _doubt(_SHADING) if depth else None


def _judge_light_strokes(grey: Grey, paper: Paper) -> Blankness | None:
    """Look for light ink on dark paper, or on a dark band that looks like the scanner's bed."""
    room = (paper.tone < 255 - LIGHT_INK) & (paper.to_edge > BORDER)
    if room.sum() < (10 * paper.mm / paper.cell) ** 2:
        return None
    ink = find_ink(~grey, paper.mm)
    marks, _ = without_lines_and_holes(ink, paper, [])
    stroke = sum(
        mark.stroke
        for mark in marks
        if mark.darkness >= LIGHT_INK
        and mark.against_surroundings >= LIGHT_INK
        and mark.slenderness > SLENDER
        and not dirt.is_straight(mark)
        and not dirt.is_at_edge(mark, paper)
    )
    if stroke >= WRITING:
        return _CONTENT
    return _doubt("it has a light mark that may be writing") if stroke > 2.4 else None

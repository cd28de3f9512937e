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
from ocrmypdf_deskew_vote.vision.blank.shading import solid_holes, strongest_shading
from ocrmypdf_deskew_vote.vision.blank.straight_lines import Line, erase_lines, meets_edge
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
SLENDER = 6.5
"""The least `Mark.slenderness` of a pale mark. A stouter one is a smudge."""
PRINT_DARKNESS = 100
PRINT_LENGTH = 1.75
PRINT_SLENDER = 4.45
"""The least slenderness of a dark mark as long as an 8-point digit. A stouter one is a blot."""
VISIBLE = 12
CLEAR = 60
"""The darkness from which a mark or shading is clear. No show-through is so dark."""
WRITING = 12.0
"""The length of stroke that counts as writing: that of three small letters, or one initial."""
FAINT_LINE = 35
MAX_DARK_LINES = 10
"""The most dark lines on a blank page: four edges, folds and a few streaks. More are a grid."""
SOFT_ALONE = 22
SHOW_THROUGH_MARKS = 25
SHOW_THROUGH_SPREAD = 70.0
"""How far show-through spreads, at least. Blurred marks in one place may be a worn stamp."""
BROKEN_DARKNESS = 45
BROKEN_GAP = 0.7
BROKEN_STROKE = 9.0
"""The total stroke from which pieces within `BROKEN_GAP` are writing that a threshold broke up."""
LIGHT_INK = 35


@dataclass(frozen=True)
class Blankness:
    kind: Literal["blank", "doubtful", "content"]
    reason: str = ""
    """Why the page is doubtful, in words for a person."""


_CONTENT = Blankness("content")


def judge_blank(grey: Grey, dpi: float | None = None) -> Blankness:
    """Judge a page as it was scanned. Only one whose kind is "blank" may be dropped."""
    dpi = likely_dpi(grey, dpi)
    if dpi < COARSEST_DPI or min(grey.shape) < COARSEST_DPI:
        even = int(grey.max()) - int(grey.min()) < VISIBLE and grey.min() > DARK
        return Blankness("blank") if even else _doubt("it has too few pixels to tell")
    if _has_many_letters(grey, dpi):
        return _CONTENT
    factor = math.ceil(dpi / FINEST_DPI)
    grey, mm = np.ascontiguousarray(reduce(grey, factor)), dpi / factor / MM_PER_INCH
    paper = find_paper(grey, mm)
    holes = solid_holes(paper)
    ink = find_ink(grey, mm)
    marks, lines = without_lines_and_holes(ink, paper, holes)
    findings = [_judge_strokes(marks, lines, ink, paper)]
    if findings[0] != _CONTENT:
        findings += [_judge_shading(paper, holes, lines), _judge_light_strokes(grey, paper)]
    if paper.level <= DARK:
        findings.append(_doubt("it is dark all over"))
    if _CONTENT in findings:
        return _CONTENT
    return next((finding for finding in findings if finding), Blankness("blank"))


def _doubt(reason: str) -> Blankness:
    return Blankness("doubtful", reason)


def _has_many_letters(grey: Grey, dpi: float) -> bool:
    """Whether a page has many letters at a low resolution. Its first third mostly settles that."""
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
            return True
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


def _judge_strokes(
    marks: list[Mark], lines: list[Line], ink: Ink, paper: Paper
) -> Blankness | None:
    marks = [mark for mark in marks if mark.darkness >= max(VISIBLE, 1.5 * ink.floor)]
    staples = {id(mark) for mark in dirt.staples(marks, paper)}
    marks = [
        mark
        for mark in marks
        if mark.slenderness > (PRINT_SLENDER if _may_be_print(mark) else SLENDER)
        and id(mark) not in staples
        and not dirt.is_at_edge(mark, paper)
    ]
    soft = [mark for mark in marks if dirt.is_soft(mark)]
    sharp = [mark for mark in marks if not dirt.is_soft(mark)]
    bent = [mark for mark in sharp if not dirt.is_straight(mark)]
    if sum(mark.stroke for mark in bent if mark.darkness >= FAINT_LINE) >= WRITING:
        return _CONTENT
    if any(_may_be_letter(mark) for mark in bent):
        return _doubt("it has a small or faint mark that may be writing")
    if any(_may_be_pen_stroke(mark) for mark in sharp if dirt.is_straight(mark)):
        return _doubt("it has a stroke that may be a 1, a dash or a scratch")
    if _has_drawn_line(lines, paper):
        return _doubt("it has a line that may be printed or drawn")
    if _is_worn_stamp(soft):
        return _doubt("it has blurred marks that may be a stamp, or show through from the back")
    if _has_broken_writing(ink, paper):
        return _doubt("it has specks close together that may be faint writing")
    return None


def _erase_border(ink: Ink, paper: Paper) -> None:
    clear = (paper.to_edge > BORDER).view(np.uint8)
    pixels = cv2.resize(clear, ink.mask.shape[::-1], interpolation=cv2.INTER_NEAREST)
    np.multiply(ink.mask, pixels, out=ink.mask)


def _may_be_print(mark: Mark) -> bool:
    curled = mark.stroke >= 2.1 and mark.slenderness > 5.5  # The larger part of a broken digit.
    return mark.darkness >= PRINT_DARKNESS and (mark.length >= PRINT_LENGTH or curled)


def _may_be_letter(mark: Mark) -> bool:
    """Whether a mark may be print (small, dark) or pencil (large, pale). A fibre is small, pale."""
    shortest = np.interp(mark.darkness, (VISIBLE, SOFT_ALONE, CLEAR), (10.0, 4.0, 2.4))
    return _may_be_print(mark) or bool(mark.stroke >= shortest)


def _may_be_pen_stroke(mark: Mark) -> bool:
    long_enough = _may_be_print(mark) or mark.length >= 4.0
    return long_enough and mark.darkness >= FAINT_LINE and not dirt.is_in_streak(mark)


def _has_drawn_line(lines: list[Line], paper: Paper) -> bool:
    if sum(line.darkness >= PRINT_DARKNESS for line in lines) > MAX_DARK_LINES:
        return True
    return any(line.darkness >= FAINT_LINE and not meets_edge(line, paper) for line in lines)


def _is_worn_stamp(soft: list[Mark]) -> bool:
    """Whether some blurred marks are alone on the page, or stand out from its show-through."""
    shapes = [mark for mark in soft if mark.darkness >= SOFT_ALONE and not dirt.is_straight(mark)]
    if len(soft) >= SHOW_THROUGH_MARKS:
        spread = np.ptp(np.percentile([mark.centre for mark in soft], (5, 95), axis=0), axis=0)
        if spread.max() >= SHOW_THROUGH_SPREAD:
            usual = np.percentile([mark.darkness for mark in soft], 75)
            shapes = [mark for mark in shapes if mark.darkness > 1.5 * usual]
    return sum(mark.stroke for mark in shapes) >= WRITING


def _has_broken_writing(ink: Ink, paper: Paper) -> bool:
    """Whether specks lie close together, as pencil and faint print do in a 1-bit scan."""
    pieces = ink.mask & (ink.contrast >= BROKEN_DARKNESS)
    joined = np.asarray(cv2.dilate(pieces, square(BROKEN_GAP * ink.mm)), np.uint8)
    grown = Ink(ink.smooth, ink.contrast, ink.floor, joined, ink.mm)
    return any(
        group.stroke >= BROKEN_STROKE
        and group.breadth > 1.3 + BROKEN_GAP + 0.04 * group.length
        and paper.from_edge(group.centre[None])[0] > dirt.EDGE_DIRT
        for group in find_marks(grown, 3.0)
    )


def _judge_shading(
    paper: Paper, holes: list[tuple[Floats, float]], lines: list[Line]
) -> Blankness | None:
    depth = strongest_shading(paper, holes, lines)
    if depth >= CLEAR:
        return _CONTENT
    return _doubt("it has shading that may be a faint picture or highlighter") if depth else None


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

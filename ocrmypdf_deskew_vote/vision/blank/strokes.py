"""Which of a page's thin marks may be writing.

Lengths are in millimetres, and darkness is in grey levels below the paper.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import accumulate

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.blank import dirt
from ocrmypdf_deskew_vote.vision.blank.marks import Ink, Mark, find_marks
from ocrmypdf_deskew_vote.vision.blank.paper import Paper
from ocrmypdf_deskew_vote.vision.blank.straight_lines import Line, meets_edge
from ocrmypdf_deskew_vote.vision.blank.unexplained import (
    DIRT_SHAPES,
    MOST_SPOTS,
    Shape,
    Suspect,
    is_streak,
    shape_of,
)
from ocrmypdf_deskew_vote.vision.pixels.scale import square

SLENDER = 6.5
"""The least `Mark.slenderness` of a pale mark. A stouter one is a smudge."""
PRINT_DARKNESS = 100
PRINT_LENGTH = 1.75
PRINT_SLENDER = 4.45
"""The least slenderness of a dark mark as long as an 8-point digit. A stouter one is a blot."""
TALLEST_PRINT = 6.0
"""The length of the largest digit that a page number has."""
VISIBLE = 12
CLEAR = 60
"""The darkness from which a mark or shading is clear. Little show-through is so dark."""
WRITING = 12.0
"""The length of stroke that counts as writing: that of three small letters, or one initial."""
FAINT_LINE = 35
SMUDGE_LENGTHS = ((40, CLEAR), (4.5, PRINT_LENGTH))
"""Darknesses, and the longest smudge at each. A longer or darker mark may be broken print."""
MOTTLED = 0.38
"""The `Mark.evenness` below which a mark is mottled. Pale print and pencil have 0.4 to 0.9."""
WORD_GAP = 6.0
"""The distance within which two marks may be letters of one word."""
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

_LETTER = "it has a small or faint mark that may be writing"
_STROKE = "it has a stroke that may be a 1, a dash or a scratch"
_LINE = "it has a line that may be printed or drawn"
_STAMP = "it has blurred marks that may be a stamp, or show through from the back"
_SPECKS = "it has specks close together that may be faint writing"


class Strokes:
    """The marks and the lines of one page, without those that are dirt by shape and place."""

    def __init__(self, marks: list[Mark], lines: list[Line], ink: Ink, paper: Paper) -> None:
        self._lines, self._ink, self._paper = lines, ink, paper
        self._visible = [mark for mark in marks if mark.darkness >= max(VISIBLE, 1.5 * ink.floor)]
        staples = set(map(id, dirt.staples(self._visible, paper)))
        marks = [
            mark
            for mark in self._visible
            if mark.slenderness > (PRINT_SLENDER if _may_be_print(mark) else SLENDER)
            and id(mark) not in staples
            and not dirt.is_at_edge(mark, paper)
        ]
        self._soft = [mark for mark in marks if dirt.is_soft(mark)]
        sharp = [mark for mark in marks if not dirt.is_soft(mark)]
        self._bent = [mark for mark in sharp if not dirt.is_straight(mark)]
        self._clear = [mark for mark in self._bent if mark.darkness >= FAINT_LINE]
        self._straight = [mark for mark in sharp if dirt.is_straight(mark)]

    def has_dark_writing(self) -> bool:
        """Whether the page has writing that no other page could explain away."""
        dark = (mark for mark in self._bent if mark.darkness >= PRINT_DARKNESS)
        return _is_writing(mark for mark in dark if self._shape(mark) not in DIRT_SHAPES)

    def has_much_writing(self) -> bool:
        """Whether the page has too much pale writing to be worth a look at each mark."""
        return len(self._clear) > MOST_SPOTS

    def all_as_suspects(self) -> Iterator[Suspect]:
        """Yield every mark and line. Only those darker than the pale writing may be dirt."""
        darker = 1.5 * np.median([mark.darkness for mark in self._clear])
        for mark in (*self._soft, *self._bent, *self._straight):
            shape = self._shape(mark) if mark.darkness > darker else "other"
            yield Suspect(mark.points, _LETTER, shape, is_clear=True)
        yield from self._drawn_lines()

    def suspects(self) -> Iterator[Suspect]:
        """Yield what may be content, the likeliest first."""
        letters = [m for m in self._bent if _may_be_letter(m)]
        strokes = [mark for mark in self._straight if _may_be_pen_stroke(mark)]
        distinct = {id(mark): mark for mark in letters + strokes + self._clear}
        shapes = {key: self._shape(mark) for key, mark in distinct.items()}
        known = [mark for mark in letters + strokes if shapes[id(mark)] != "other"]
        writing = [mark for mark in self._clear if shapes[id(mark)] not in DIRT_SHAPES]
        if _is_writing(writing):
            yield from (Suspect(m.points, _LETTER, shapes[id(m)], True) for m in writing)
        elif shapes:
            crumpled = dirt.crumpled_corners(self._visible, self._paper)
            known += crumpled
            letters = [mark for mark in letters if not self._is_dirt(mark, crumpled)]
            strokes = [mark for mark in strokes if not self._is_dirt(mark, crumpled)]
        yield from (Suspect(mark.points, _LETTER, shapes[id(mark)]) for mark in letters)
        yield from (Suspect(mark.points, _STROKE, shapes[id(mark)]) for mark in strokes)
        yield from self._drawn_lines()
        yield from (Suspect(mark.points, _STAMP) for mark in _worn_stamp(self._soft))
        yield from (Suspect(mark.points, _LETTER) for mark in self._over_show_through())
        yield from (Suspect(group.points, _SPECKS) for group in self._broken_writing(known))

    def _is_dirt(self, mark: Mark, crumpled: list[Mark]) -> bool:
        """Whether a mark is dirt, on a page that has no clear writing."""
        if any(mark is each for each in crumpled) or dirt.is_edge_line(mark, self._paper):
            return True
        return _is_smudge(mark) and not self._is_in_word(mark)

    def _is_in_word(self, mark: Mark) -> bool:
        """Whether a mark has two others beside it that are drawn as sharply and about as dark."""
        alike = (each for each in self._bent if each.darkness > 0.7 * mark.darkness)
        return sum(np.hypot(*(each.centre - mark.centre)) < WORD_GAP for each in alike) > 2

    def _shape(self, mark: Mark) -> Shape:
        paper = self._paper
        if is_streak(mark.points, paper):
            return "streak"
        if dirt.may_be_hole(mark, paper):
            return "hole"
        if dirt.may_be_tear(mark, paper):
            return "tear"
        if mark.darkness >= CLEAR and dirt.may_be_staple(mark, paper):
            return "staple"
        inside = paper.from_edge(mark.points).min() > dirt.EDGE_DIRT
        is_print = _may_be_print(mark) and mark.length < TALLEST_PRINT and inside
        return "print" if is_print else "other"

    def _drawn_lines(self) -> list[Suspect]:
        lines = [line for line in self._lines if line.darkness >= PRINT_DARKNESS]
        if len(lines) > MAX_DARK_LINES:
            return [Suspect(line.ends, _LINE) for line in self._lines]
        lines = [line for line in self._lines if line.darkness >= FAINT_LINE]
        inner = (line.ends for line in lines if not meets_edge(line, self._paper))
        return [Suspect(ends, _LINE, shape_of(ends, self._paper)) for ends in inner]

    def _over_show_through(self) -> list[Mark]:
        """Return the dark strokes that have run together with a blurred word, and hide in it."""
        if not self._soft:
            return []
        ink, blurred = self._ink, np.zeros_like(self._ink.mask)
        cv2.drawContours(blurred, [mark.outline for mark in self._soft], -1, (1,), cv2.FILLED)
        dark = np.asarray(blurred & (ink.contrast > CLEAR), np.uint8)
        marks = find_marks(replace(ink, mask=dark), PRINT_LENGTH)
        return [mark for mark in marks if mark.slenderness > PRINT_SLENDER]

    def _broken_writing(self, known: list[Mark]) -> list[Mark]:
        """Return the groups of specks that lie as close as pencil does in a 1-bit scan.

        The `known` marks are left out, since they are judged by their own shape.
        """
        ink = self._ink
        pieces = np.asarray(ink.mask & (ink.contrast >= BROKEN_DARKNESS), np.uint8)
        cv2.drawContours(pieces, [mark.outline for mark in known], -1, (0,), cv2.FILLED)
        joined = np.asarray(cv2.dilate(pieces, square(BROKEN_GAP * ink.mm)), np.uint8)
        return [
            group
            for group in find_marks(replace(ink, mask=joined), 3.0)
            if group.stroke >= BROKEN_STROKE
            and group.breadth > 1.3 + BROKEN_GAP + 0.04 * group.length
            and self._paper.from_edge(group.centre[None])[0] > dirt.EDGE_DIRT
        ]


def _is_writing(marks: Iterable[Mark]) -> bool:
    return any(total >= WRITING for total in accumulate(mark.stroke for mark in marks))


def _may_be_print(mark: Mark) -> bool:
    curled = mark.stroke >= 2.1 and mark.slenderness > 5.5  # The larger part of a broken digit.
    return mark.darkness >= PRINT_DARKNESS and (mark.length >= PRINT_LENGTH or curled)


def _may_be_letter(mark: Mark) -> bool:
    """Whether a mark may be print (small, dark) or pencil (large, pale). A fibre is small, pale."""
    shortest = np.interp(mark.darkness, (VISIBLE, SOFT_ALONE, CLEAR), (10.0, 4.0, 2.4))
    return _may_be_print(mark) or bool(mark.stroke >= shortest)


def _is_smudge(mark: Mark) -> bool:
    """Whether a mark is small, pale and mottled. A pen or a printer draws an even stroke."""
    is_small = mark.length < np.interp(mark.darkness, *SMUDGE_LENGTHS)
    return bool(is_small and mark.darkness < PRINT_DARKNESS and mark.evenness < MOTTLED)


def _may_be_pen_stroke(mark: Mark) -> bool:
    long_enough = _may_be_print(mark) or mark.length >= 4.0
    return long_enough and mark.darkness >= FAINT_LINE and not dirt.is_in_streak(mark)


def _worn_stamp(soft: list[Mark]) -> list[Mark]:
    """Return the blurred marks that are alone on the page, or stand out from its show-through."""
    shapes = [mark for mark in soft if mark.darkness >= SOFT_ALONE and not dirt.is_straight(mark)]
    if len(soft) >= SHOW_THROUGH_MARKS:
        spread = np.ptp(np.percentile([mark.centre for mark in soft], (5, 95), axis=0), axis=0)
        if spread.max() >= SHOW_THROUGH_SPREAD:
            usual = np.percentile([mark.darkness for mark in soft], 75)
            shapes = [mark for mark in shapes if mark.darkness > 1.5 * usual]
    return shapes if _is_writing(shapes) else []

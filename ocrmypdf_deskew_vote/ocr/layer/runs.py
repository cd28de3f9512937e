"""Cuts a line's words into runs, which have no space in them and are read in one direction.

The words' boxes already say in which order the words stand, so of Unicode's bidirectional
algorithm only this is left: a number or a Latin name within a Hebrew or Arabic word runs from left
to right.
"""

import re
import unicodedata
from dataclasses import dataclass

from ocrmypdf_deskew_vote.model.geometry import Affine, Box
from ocrmypdf_deskew_vote.ocr.layer.font import ADVANCE, MARK_ADVANCE, takes_room
from ocrmypdf_deskew_vote.ocr.layer.spelling import as_typed
from ocrmypdf_deskew_vote.ocr.words import Line

_DIRECTIONS = {"R": "R", "AL": "R", "L": "L", "EN": "L", "AN": "L", "ET": "L"}
"""The direction of each of Unicode's classes that has one. ET holds % and the currency signs."""
_LEFT_TO_RIGHT = re.compile("(L(?:[^R]*L)?)")
"""Punctuation between two characters that run from left to right goes with them."""


@dataclass
class Run:
    text: str
    """At least one character, in the order of reading."""
    box: Box
    backwards: bool
    """Whether the run is read from right to left."""
    spaced: bool = False
    """Whether a space follows the run."""

    @property
    def length(self) -> float:
        """The run's width in letters, but at least one."""
        if self.text.isascii():
            return len(self.text)
        return max(1, sum(1 if takes_room(each) else MARK_ADVANCE / ADVANCE for each in self.text))


def runs_of(line: Line, to_frame: Affine) -> list[Run]:
    """Return the line's runs in the order of reading, with boxes mapped by a quarter turn."""
    runs: list[Run] = []
    for word in line.words:
        (x0, y0), (x1, y1) = to_frame.point(*word.box[:2]), to_frame.point(*word.box[2:])
        box = Box(min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1))
        runs += _cut(as_typed(word.text).strip(), box, line.right_to_left)
        if runs and not word.joins_next:
            runs[-1].spaced = True
    if runs:
        runs[-1].spaced = False
    return runs


def _cut(text: str, box: Box, in_backward_line: bool) -> list[Run]:
    """Share out a word's box among its runs, by their numbers of characters."""
    if text.isascii() and text.isalnum():  # This is a shortcut for the commonest words.
        return [Run(text, box, backwards=False)]
    directions = "".join(_DIRECTIONS.get(unicodedata.bidirectional(each), "-") for each in text)
    backwards = "R" in directions or (in_backward_line and "L" not in directions)
    parts = _LEFT_TO_RIGHT.split(directions) if backwards else [directions]
    runs, done = [], 0
    for part in parts:
        for found in re.finditer(r"\S+", text[done : done + len(part)]):
            first, last = done + found.start(), done + found.end()
            shares = [index / len(text) for index in (first, last)]
            x0, x1 = sorted(box.x0 + box.width * (1 - s if backwards else s) for s in shares)
            place, spaced = Box(x0, box.y0, x1, box.y1), text[last : last + 1] == " "
            runs.append(Run(found[0], place, backwards and "L" not in part, spaced))
        done += len(part)
    return runs

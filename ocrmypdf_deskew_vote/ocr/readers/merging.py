"""One reading out of two, so that each word on the page is in the layer once.

Words of the two readings that lie on each other are rivals. Each group of rivals goes to one
reading as a whole, since the two may cut the same letters into different words.
"""

import heapq
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from ocrmypdf_deskew_vote.model.geometry import Box
from ocrmypdf_deskew_vote.ocr.readers.units import lacks_spaces, units_of
from ocrmypdf_deskew_vote.ocr.words import Line, Word, mean_confidence

RIVALS_ACROSS, RIVALS_DOWN = 0.3, 0.5
"""Rivals share so much of the narrower one's width, and of the lower one's height."""
UNRIVALLED = {"tesseract": 0.6, "rapidocr": 0.7}
"""The confidence that a word of the second reading needs where the first has none."""
LEAD = {"tesseract": 0.03, "rapidocr": -0.05}
"""By how much the second reading must be surer than the first. RapidOCR is right more often."""
SHORTEST = 0.6
"""A reading with less than this share of its rival's letters has left some out."""


def merge(first: Sequence[Line], second: Sequence[Line]) -> tuple[Line, ...]:
    """Return the lines of `first`, with the words of `second` wherever those are better."""
    if not second:
        return tuple(first)
    lost: set[int] = set()
    for olds, news in _rivals(units_of(first), units_of(second)):
        lost.update(map(id, olds if _second_is_better(olds, news) else news))
    rows = [[word for word in line.words if id(word) not in lost] for line in first]
    added = []
    for line in second:
        if words := tuple(word for word in line.words if id(word) not in lost):
            line = replace(line, words=words)
            if (index := _same_line(line, first)) is None:
                added.append(line)
            else:
                rows[index] = _with(rows[index], words, first[index].right_to_left)
    lines = [replace(line, words=tuple(row)) for line, row in zip(first, rows, strict=True) if row]
    for line in sorted(added, key=lambda line: line.box.y0):
        _insert(lines, line)
    return tuple(lines)


def _with(row: list[Word], words: Sequence[Word], right_to_left: bool) -> list[Word]:
    """Put words into a row by their places. The row's own order is surer than its boxes."""
    way = -1 if right_to_left else 1
    return list(heapq.merge(row, words[::way], key=lambda word: way * word.box.centre[0]))


def _rivals(old: list[Line], new: list[Line]) -> list[tuple[list[Word], list[Word]]]:
    """Return the groups of words that lie on each other. Each new word is in one."""
    boxes = np.array([unit.box for unit in old]).reshape(-1, 4)
    group = list(range(len(old) + len(new)))

    def root(index: int) -> int:
        while group[index] != index:
            index = group[index]
        return index

    for index, unit in enumerate(new, len(old)):
        box = np.array(unit.box)
        shared = np.minimum(boxes[:, 2:], box[2:]) - np.maximum(boxes[:, :2], box[:2])
        smaller = np.minimum(boxes[:, 2:] - boxes[:, :2], box[2:] - box[:2])
        for other in np.flatnonzero((shared > smaller * (RIVALS_ACROSS, RIVALS_DOWN)).all(axis=1)):
            group[root(int(other))] = index
    groups: dict[int, tuple[list[Word], list[Word]]] = defaultdict(lambda: ([], []))
    for index, unit in enumerate(old + new):
        groups[root(index)][index >= len(old)].extend(unit.words)
    return [each for each in groups.values() if each[1]]


def _second_is_better(old: list[Word], new: list[Word]) -> bool:
    reader, sureness = new[0].reader, mean_confidence(new)
    old_text, new_text = ("".join(word.text for word in words) for words in (old, new))
    if not old:
        return sureness >= UNRIVALLED[reader] and any(each.isalnum() for each in new_text)
    if old_text == new_text:
        # Both readers miss a space more often than they add one.
        return len(new) > len(old) and not lacks_spaces(old_text)
    if _without_accents(old_text) == _without_accents(new_text):
        return _accents(new_text) > _accents(old_text)  # Likewise an accent.
    if len(new_text) < SHORTEST * len(old_text):
        sureness *= len(new_text) / len(old_text) / SHORTEST
    return sureness > mean_confidence(old) + LEAD[reader]


def _without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


def _accents(text: str) -> int:
    return len(unicodedata.normalize("NFD", text)) - len(_without_accents(text))


def _same_line(line: Line, others: Sequence[Line]) -> int | None:
    """Return the index of the line among `others` that this one is a part of, or goes on with."""
    for index, other in enumerate(others):
        if other.rotation == line.rotation == 0:
            box = line.box
            near = min(other.words, key=lambda word: _gap(word.box, box))
            height = median(word.box.height for word in other.words)
            level = (near.box & box).height > RIVALS_DOWN * min(near.box.height, box.height)
            if level and height < 2 * box.height and _gap(near.box, box) < 2 * box.height:
                return index
    return None


def _gap(one: Box, other: Box) -> float:
    return -(one & other).width


def _insert(lines: list[Line], line: Line) -> None:
    """Put a line after the nearest one that is read before it: above it, or to its left."""
    box = line.box

    def distance(other: Box) -> float:
        return max(0, _gap(other, box)) / 8 + abs(box.centre[1] - other.centre[1])

    boxes = [each.box for each in lines]
    before = [
        index
        for index, other in enumerate(boxes)
        if other.centre[1] < box.y0 or (other.centre[1] < box.y1 and other.x0 < box.x0)
    ]
    at = min(before, key=lambda index: distance(boxes[index]), default=-1)
    lines.insert(at + 1, replace(line, paragraph=lines[at].paragraph if at >= 0 else -1))

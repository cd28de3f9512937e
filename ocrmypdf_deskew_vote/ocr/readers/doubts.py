"""Where Tesseract is in doubt: the words that it is unsure of, and print that it passed over."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from ocrmypdf_deskew_vote.model.geometry import Box
from ocrmypdf_deskew_vote.ocr.picture.letter_size import find_letters
from ocrmypdf_deskew_vote.ocr.picture.sizing import Picture
from ocrmypdf_deskew_vote.ocr.readers.units import parted_at_gaps, units_of
from ocrmypdf_deskew_vote.ocr.words import Line, Word
from ocrmypdf_deskew_vote.vision.pixels.components import components
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.scale import reduce

SURE = 0.9
"""Tesseract is sure of a word from this confidence on. A clean word has 0.96."""
SPECK_CONFIDENCE, SPECK_LETTERS = 0.5, 5
"""Noise is less sure than this, is no longer than this, and stands apart."""
NONSENSE = 0.3
"""Below this confidence, longer words that stand apart are noise too."""
SEARCH_LETTER, INK = 8, 160
"""Unread print is looked for at this height of a letter, and below this grey level."""
LETTER_RANGE = (0.5, 4.0)
"""The range of its height, against the page's usual letters."""
HEADLINE = 6
"""It is also looked for at so many times that size, which Tesseract takes for a picture."""
FEWEST_LETTERS = 2
"""It has at least so many letters that are followed by another."""


def is_doubtful(word: Word) -> bool:
    return word.confidence < SURE and any(each.isalnum() for each in word.text)


def without_specks(lines: Iterable[Line], letter: float) -> tuple[Line, ...]:
    """Drop what Tesseract has read into a picture or dirt: a few unsure letters by themselves."""
    kept = []
    for line in lines:
        groups = (part.words for part in parted_at_gaps(line, letter))
        if words := tuple(word for group in groups if not _is_speck(group) for word in group):
            kept.append(replace(line, words=words))
    return tuple(kept)


def _is_speck(words: Sequence[Word]) -> bool:
    if any(each.isdigit() for word in words for each in word.text):
        return False
    short = max(len(word.text) for word in words) <= SPECK_LETTERS
    return max(word.confidence for word in words) < (SPECK_CONFIDENCE if short else NONSENSE)


def doubtful_runs(lines: Iterable[Line]) -> list[Line]:
    """Return each run of doubtful words as a line."""
    runs = []
    for line in lines:
        for doubtful, units in groupby(units_of([line]), _has_doubt):
            if doubtful:
                runs.append(replace(line, words=tuple(w for unit in units for w in unit.words)))
    return runs


def _has_doubt(unit: Line) -> bool:
    return any(map(is_doubtful, unit.words))


def unread_print(picture: Picture, lines: Sequence[Line]) -> tuple[list[Box], list[Box]]:
    """Return a box around each row of letters that no word covers, in the picture's pixels.

    The first list has those of about the usual size, and the second the headlines.
    """
    step = max(1, min(int(picture.letter / SEARCH_LETTER), *picture.pixels.shape))
    rest = _without(reduce(picture.pixels, step), units_of(lines), 1 / step)
    letter, coarser = picture.letter / step, min(HEADLINE, *rest.shape)
    return _rows(rest, letter, step), _rows(reduce(rest, coarser), letter, step * coarser)


def _rows(small: Grey, letter: float, step: int) -> list[Box]:
    marks = find_letters((small < INK).view(np.uint8))
    heights = marks[:, 3] / letter
    marks = marks[(LETTER_RANGE[0] <= heights) & (heights <= LETTER_RANGE[1])]
    if len(marks) < FEWEST_LETTERS:
        return []
    rows = np.zeros_like(small)
    for x, y, width, height in marks.tolist():
        rows[y : y + height, x : x + width + 2 * height] = 1  # That takes in the next letter.
    labels, stats = components(rows)
    counts = np.bincount(labels[marks[:, 1], marks[:, 0]], minlength=len(stats))
    found = step * stats[counts >= FEWEST_LETTERS, :4]
    return [Box(x, y, x + width, y + height) for x, y, width, height in found.tolist()]


def doubtful_part(picture: Picture, lines: Sequence[Line], unread: Iterable[Box]) -> Picture:
    """Return the rows that hold unread print or doubtful words, without the other words."""
    units, wanted = units_of(lines), np.zeros(len(picture.pixels), bool)
    for box in (*unread, *(unit.box for unit in units if _has_doubt(unit))):
        wanted[max(0, int(box.y0 - picture.letter)) : int(box.y1 + picture.letter)] = True
    rest = _without(picture.pixels, (unit for unit in units if not _has_doubt(unit)))
    rest[~wanted] = 255
    return Picture(rest, picture.letter).without_gaps()


def _without(grey: Grey, units: Iterable[Line], scale: float = 1) -> Grey:
    """Return a copy in which these words are white."""
    rest = grey.copy()
    for unit in units:
        left, top, right, bottom = (int(scale * side) for side in unit.box)
        rest[max(0, top - 1) : bottom + 2, max(0, left - 1) : right + 2] = 255
    return rest

"""The parts of a line that can be doubted, or replaced, by themselves."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from statistics import median

from ocrmypdf_deskew_vote.ocr.layer.spacing import is_unspaced
from ocrmypdf_deskew_vote.ocr.words import Line

APART = 2.0
"""Words stand apart if the gap between them is wider than so many heights of a letter."""


def units_of(lines: Iterable[Line]) -> list[Line]:
    """Return each word as a line, but keep a script without spaces together up to a wide gap.

    In such a script, Tesseract's box for a character often lies on the next one.
    """
    units = []
    for line in lines:
        if lacks_spaces(line.text):
            units += parted_at_gaps(line, median(word.box.height for word in line.words))
        else:
            units += [replace(line, words=(word,)) for word in line.words]
    return units


def lacks_spaces(text: str) -> bool:
    return not text.isascii() and any(map(is_unspaced, text))


def parted_at_gaps(line: Line, letter: float) -> list[Line]:
    gaps = (-(one.box & other.box).width for one, other in pairwise(line.words))
    cuts = [index for index, gap in enumerate(gaps, 1) if gap > APART * letter]
    ranges = pairwise([0, *cuts, len(line.words)])
    return [replace(line, words=line.words[start:end]) for start, end in ranges]

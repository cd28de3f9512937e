"""What was read on a page. All places are in the picture's pixels, from its top left corner."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

from ocrmypdf_deskew_vote.model.geometry import Box
from ocrmypdf_deskew_vote.model.names import Reader


@dataclass(frozen=True)
class Word:
    text: str
    box: Box
    confidence: float
    """How sure its reader is, from 0 to 1."""
    reader: Reader = "tesseract"
    joins_next: bool = False
    """Whether the next word of the line follows without a space, as it does in Chinese."""


@dataclass(frozen=True)
class Line:
    words: tuple[Word, ...]
    """At least one word, in the order of reading."""
    baseline: tuple[float, float] | None = None
    """The slope and the height of a level line's baseline: y = slope * x + height."""
    rotation: int = 0
    """How far the line is turned counter-clockwise: 90 runs up the page, and 270 down it."""
    right_to_left: bool = False
    paragraph: int = 0
    """Neighbouring lines with the same number are one paragraph."""
    size: float | None = None
    """The height from the descenders to the ascenders, if the reader has measured it."""

    @property
    def box(self) -> Box:
        return reduce(or_, (word.box for word in self.words))

    @property
    def text(self) -> str:
        return "".join(word.text + " " * (not word.joins_next) for word in self.words).rstrip()


@dataclass(frozen=True)
class PageText:
    lines: tuple[Line, ...]
    """The lines in the order of reading."""
    size: tuple[int, int]
    """The picture's width and height."""

    @property
    def words(self) -> Iterator[Word]:
        return (word for line in self.lines for word in line.words)


def mean_confidence(words: Sequence[Word]) -> float:
    """Return the words' mean confidence, by their lengths. Without any words it is 0."""
    letters = sum(len(word.text) for word in words)
    return sum(word.confidence * len(word.text) for word in words) / max(1, letters)

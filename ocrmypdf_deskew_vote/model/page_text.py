"""The text of a page, with the place of each phrase on it."""

from bisect import bisect, insort
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple


class Phrase(NamedTuple):
    """Words that stand close together on one line.

    The edges are shares of the page's width and height, from the top left as a reader sees it.
    """

    text: str
    left: float
    top: float
    right: float
    bottom: float

    @property
    def middle(self) -> float:
        """The height of its middle on the page."""
        return (self.top + self.bottom) / 2


@dataclass(frozen=True)
class PageText:
    """What a page says. All of it is users' text."""

    text: str = ""
    """The lines in the order of the text layer, in which one column may follow another."""
    phrases: tuple[Phrase, ...] = ()

    @cached_property
    def rows(self) -> tuple[tuple[Phrase, ...], ...]:
        """The phrases that stand side by side, from the top down and from left to right."""
        rows: list[list[Phrase]] = []
        first = None
        for phrase in sorted(self.phrases, key=lambda each: each.middle):
            if first and _is_level(phrase, first) and _has_room(phrase, rows[-1]):
                insort(rows[-1], phrase, key=_sides)
            else:
                first = phrase
                rows.append([phrase])
        return tuple(map(tuple, rows))

    @property
    def text_by_rows(self) -> str:
        """The text straight across the page, in which a label stands next to its value."""
        return "\n".join(" ".join(phrase.text for phrase in row) for row in self.rows)


def _is_level(phrase: Phrase, first: Phrase) -> bool:
    return phrase.middle <= first.bottom and first.middle >= phrase.top


def _has_room(phrase: Phrase, row: list[Phrase]) -> bool:
    """Whether a phrase overlaps none in a row. The row is in order, so two neighbours tell."""
    place = bisect(row, _sides(phrase), key=_sides)
    neighbours = row[max(place - 1, 0) : place + 1]
    return all(phrase.left >= each.right or phrase.right <= each.left for each in neighbours)


def _sides(phrase: Phrase) -> tuple[float, float]:
    return phrase.left, phrase.right
